"""The formula that says "these vertices can have k colors", and a replay of its refutation."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from hpga_mpi._ext.replay import Replay
from hpga_mpi.bounds.certificates.base import CHECK_STEP_WORK, Certificate, FalseProof, is_complete, positions, require
from hpga_mpi.problem.adjacency import Adjacency, Ints, Longs

MOST_CLAUSES = 20_000_000
MOST_VARIABLES = 2_000_000
MOST_PROOF_BYTES = 2**28
LEAST_WORK, WORK_PER_BYTE = 5_000_000_000, 5000  # A replay may take the first, and the second for each byte.
BATCH = 40_000


class Formula:
    """Any coloring with k colors satisfies it, once its colors are renamed.

    The first `clique` vertices take the first colors, and the other colors first appear in rising order. Each
    vertex has a variable for each color, then one for each of those others but the last: "used by now".
    The clauses of a vertex speak only of it and those before it, so a formula can grow.
    """

    def __init__(self, num_colors: int, clique: int) -> None:
        self.num_colors, self.clique = num_colors, clique
        self.stride = num_colors + max(0, num_colors - clique - 1)

    def has_color(self, vertices: Ints) -> Ints:
        """The variables, by vertex and color."""
        return (1 + vertices[:, None] * self.stride + np.arange(self.num_colors)).astype(np.int32)

    def clauses(self, graph: Adjacency, first: int = 0) -> Iterator[Ints]:
        """Those of the vertices from `first` on, as tables with a clause in each row."""
        k, clique, edges = self.num_colors, self.clique, graph.edges()
        variables = self.has_color(graph.vertices())
        is_barred = np.zeros(variables.shape, np.bool_)
        is_barred[:clique] = ~np.eye(clique, k, dtype=np.bool_)
        is_barred[tuple(edges[edges[:, 0] < clique].T[::-1])] = True
        yield -variables[first:][is_barred[first:]][:, None]
        yield variables[first:]
        edges = edges[edges[:, 1] >= first]
        for start in range(0, len(edges), 1 + BATCH // k):
            u, v = edges[start : start + 1 + BATCH // k].T
            is_open = ~(is_barred[u] | is_barred[v])
            yield -np.column_stack([variables[u][is_open], variables[v][is_open]])
        later = variables[max(first, clique) :]
        used = later[:, clique:-1] + (k - clique)
        if first <= clique < graph.num_vertices:
            yield -later[0, clique + 1 :][:, None]
            yield np.column_stack([-used[0], later[0, clique:-1]])
            later, used = later[1:], used[1:]
        yield np.column_stack([-later[:, clique + 1 :].ravel(), used.ravel() - self.stride])
        yield np.column_stack([-used.ravel(), used.ravel() - self.stride, later[:, clique:-1].ravel()])

    def every_color_among(self, members: Ints) -> Ints:
        """A clique of k vertices has every color. Solvers would take long to find that out."""
        return np.ascontiguousarray(self.has_color(members).T)


def replay_in_steps(num_variables: int, formula: Iterable[Ints | Longs], refutation: bytes) -> Iterator[None]:
    """The formula comes as tables with a clause in each row. Raises `FalseProof`."""
    replay = Replay(num_variables)
    for clauses in formula:
        replay.assume(np.ascontiguousarray(clauses, np.int32))
        yield
    for _ in range((LEAST_WORK + WORK_PER_BYTE * len(refutation)) // CHECK_STEP_WORK):
        try:
            replay.run(refutation, CHECK_STEP_WORK)
        except ValueError as error:
            raise FalseProof(f"the SAT proof fails: {error}") from None
        if replay.is_refuted:
            return
        yield
    raise FalseProof("replaying it takes more work than the limit allows")


class Sat(Certificate, frozen=True, kw_only=True, tag="sat"):
    clique: int  # This many of the first vertices are one.
    full_cliques: list[list[int]]  # Each has one vertex less than the bound.
    refutation: bytes = b""

    def check(self, graph: Adjacency) -> Iterator[None]:
        k = self.lower_bound - 1
        require(0 <= self.clique <= k and 1 <= k < graph.num_vertices, "its numbers of colors and vertices do not fit")
        formula = Formula(k, self.clique)
        require(
            (graph.num_edges + k * len(self.full_cliques)) * k <= MOST_CLAUSES
            and graph.num_vertices * formula.stride <= MOST_VARIABLES,
            f"its formula is over the limit of {MOST_CLAUSES:,} clauses or {MOST_VARIABLES:,} variables",
        )
        require(is_complete(graph.prefix(self.clique)), "its first vertices are no clique")
        require(len(self.full_cliques) <= graph.num_vertices, "it lists more cliques than vertices")
        cliques = (formula.every_color_among(self._clique(graph, clique)) for clique in self.full_cliques)
        yield from replay_in_steps(
            graph.num_vertices * formula.stride, chain(cliques, formula.clauses(graph)), self.refutation
        )

    def _clique(self, graph: Adjacency, clique: list[int]) -> Ints:
        members, k = positions(clique, graph), self.lower_bound - 1
        require(len(set(clique)) == len(clique) == k and is_complete(graph.subgraph(members)), "a clique is none")
        return members

    def explain(self) -> str:
        k, size = self.lower_bound - 1, len(self.vertices)
        return f"a SAT solver ruled out every way to give {size} of the vertices {k} colors, and its proof was replayed"
