"""The first look for a clique is short, and only among the innermost vertices. The coordinator goes on with it."""

from hpga_mpi._ext import clique
from hpga_mpi.model.adjacency import Adjacency, Ints

CLIQUE_VERTICES = 4000
CLIQUE_WORK = 4_000_000


def find_clique(graph: Adjacency, order: Ints, seed: int, enough: int) -> Ints:
    innermost = order[:CLIQUE_VERTICES]
    search = clique.CliqueSearch(graph.subgraph(innermost), seed)
    search.run(CLIQUE_WORK, enough)
    return innermost[search.best]
