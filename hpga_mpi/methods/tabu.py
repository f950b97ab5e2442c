"""TabuCol (Hertz and de Werra): the best recoloring of a conflicting vertex that is not tabu."""

from hpga_mpi.methods.kernels import Kernel
from hpga_mpi.methods.local import Trajectory


class Tabu(Trajectory):
    is_partial = False

    def make_kernel(self) -> Kernel:
        return Kernel(self.graph, self.num_colors, self.seed(), dense="DenseTabu", wide="WideTabu")
