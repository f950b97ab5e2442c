"""TabuCol (Hertz and de Werra): the best recoloring of a conflicting vertex that is not tabu."""

from hpga_mpi.search.coloring.kernels import Kernel, tabu_kernel
from hpga_mpi.search.coloring.local import Trajectory
from hpga_mpi.search.coloring.tenure import ClimbingTenure, CyclingTenure, Tenure

TENURES = (ClimbingTenure, CyclingTenure)


class Tabu(Trajectory):
    forms = len(TENURES)
    is_partial = False

    def make_tenure(self) -> Tenure:
        return TENURES[self.form](self.rng)

    def make_kernel(self) -> Kernel:
        return tabu_kernel(self.graph, self.num_colors, self.seed())
