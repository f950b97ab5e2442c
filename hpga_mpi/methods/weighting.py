"""Searches over legal partial colorings, where the vertices that are hard to place gain weight."""

from hpga_mpi.methods.kernels import Kernel
from hpga_mpi.methods.local import Trajectory
from hpga_mpi.methods.tenure import Tenure

KERNELS = ("RandomWeighting", "GreedyWeighting")


class Weighting(Trajectory):
    forms = len(KERNELS)
    is_partial = True

    def make_tenure(self) -> Tenure:
        return Tenure(self.rng)

    def make_kernel(self) -> Kernel:
        return Kernel(self.graph, self.num_colors, self.seed(), wide=KERNELS[self.form])
