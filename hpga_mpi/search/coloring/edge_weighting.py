"""A walk among the conflicts, in which an edge gains weight each time that it becomes one."""

from hpga_mpi.search.base import Traits
from hpga_mpi.search.coloring.kernels import Kernel
from hpga_mpi.search.coloring.local import Trajectory
from hpga_mpi.search.coloring.tenure import EndlessTenure, Tenure

MOST_WEIGHTED_EDGES = 1_000_000  # On more, the weights take longer to settle than anyone waits.


class EdgeWeighting(Trajectory):
    is_partial = can_probe = False
    opens_late = True

    @classmethod
    def prior(cls, traits: Traits, form: int) -> float:
        return float(traits.num_edges <= MOST_WEIGHTED_EDGES)

    def make_tenure(self) -> Tenure:
        return EndlessTenure(self.rng)

    def make_kernel(self) -> Kernel:
        return Kernel(self.graph, self.num_colors, self.seed(), wide="EdgeWeighting")
