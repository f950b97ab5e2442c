"""The first look for a clique is short, and only among the innermost vertices. The coordinator goes on with it."""

from typing import Protocol

from hpga_mpi._ext.clique import CliqueSearch
from hpga_mpi.common.builds import best_build
from hpga_mpi.problem.adjacency import Adjacency, Ints, MatrixAdjacency

CLIQUE_VERTICES = 4000  # The innermost, unless the graph is dense.
CLIQUE_WORK = 4_000_000  # Or that of a pass over a large dense graph.
WORK_PER_PAIR = 15  # A small graph gets less.


class AnyCliqueSearch(Protocol):
    @property
    def best(self) -> Ints: ...

    def run(self, work: int, enough: int) -> None: ...


def clique_search(graph: Adjacency, seed: int) -> AnyCliqueSearch:
    kind = best_build().DenseCliqueSearch if isinstance(graph, MatrixAdjacency) else CliqueSearch
    return kind(graph, seed)


def find_clique(graph: Adjacency, order: Ints, seed: int, enough: int) -> Ints:
    if isinstance(graph, MatrixAdjacency):
        search = clique_search(graph, seed)
        search.run(max(CLIQUE_WORK // 2, graph.pass_work), enough)
        return search.best
    innermost = order[:CLIQUE_VERTICES]
    search = clique_search(graph.subgraph(innermost), seed)
    search.run(min(CLIQUE_WORK, WORK_PER_PAIR * len(innermost) ** 2), enough)
    return innermost[search.best]
