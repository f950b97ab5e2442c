"""Impasse annealing (Morgenstern and Shapiro): partial colorings that leave over the vertices of low degree."""

from hpga_mpi.search.coloring.kernels import Kernel
from hpga_mpi.search.coloring.local import Trajectory
from hpga_mpi.search.coloring.tenure import EndlessTenure, Tenure


class Impasse(Trajectory):
    is_partial = opens_late = True
    can_probe = False

    def make_tenure(self) -> Tenure:
        return EndlessTenure(self.rng)

    def make_kernel(self) -> Kernel:
        return Kernel(self.graph, self.num_colors, self.seed(), wide="ImpasseAnnealing")
