"""Searches over legal partial colorings, where the vertices that are hard to place gain weight."""

from hpga_mpi.problem.adjacency import Adjacency, MatrixAdjacency
from hpga_mpi.search.base import Search, Traits
from hpga_mpi.search.coloring.kernels import Kernel
from hpga_mpi.search.coloring.local import Trajectory
from hpga_mpi.search.coloring.matrix_weighting import MatrixWeighting
from hpga_mpi.search.coloring.tenure import Tenure

KERNELS = ("RandomWeighting", "GreedyWeighting")
NEIGHBORS_PER_COLOR = 10  # From here on, a look at each class costs less than one at each neighbor.
LEAST_LARGE = 4000  # On a dense graph of this many vertices, the other searches are far slower than the first form.


class PatientTenure(Tenure):
    """The weights need long to settle on a large graph, and a restart loses them."""

    patience = 20


class Weighting(Trajectory):
    forms = len(KERNELS)
    is_partial = True
    needs_lists = False

    @classmethod
    def prior(cls, traits: Traits, form: int) -> float:
        if form and not traits.has_lists:
            return 0.0
        is_suited = traits.num_vertices >= LEAST_LARGE and not (traits.is_sparse or traits.is_loose)
        return 30.0 if is_suited and not form else 1.0

    @classmethod
    def kind_for(cls, graph: Adjacency, num_colors: int, form: int) -> type[Search]:
        has_many = 2 * graph.num_edges > NEIGHBORS_PER_COLOR * num_colors * graph.num_vertices
        suits_matrix = isinstance(graph, MatrixAdjacency) and has_many and not form
        return MatrixWeighting if suits_matrix or not graph.affords_lists else cls

    def make_tenure(self) -> Tenure:
        return PatientTenure(self.rng) if self.graph.num_vertices >= LEAST_LARGE else Tenure(self.rng)

    def make_kernel(self) -> Kernel:
        return Kernel(self.graph, self.num_colors, self.seed(), wide=KERNELS[self.form])
