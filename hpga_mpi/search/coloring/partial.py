"""PartialCol (Blöchliger and Zufferey): color the uncolored vertex that evicts the fewest others."""

from hpga_mpi.search.coloring.kernels import Kernel
from hpga_mpi.search.coloring.local import Trajectory


class Partial(Trajectory):
    is_partial = True

    def make_kernel(self) -> Kernel:
        return Kernel(self.graph, self.num_colors, self.seed(), dense="DensePartial", wide="WidePartial")
