"""Rules out a number of colors with CaDiCaL, on a core that grows if the whole is too large."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi._ext import reduction
from hpga_mpi._ext.clique import CliqueSearch
from hpga_mpi.bounds.certificates.sat import MOST_PROOF_BYTES, MOST_VARIABLES, Formula, Sat
from hpga_mpi.bounds.certificates.simple import Clique
from hpga_mpi.bounds.provers.base import Finding, Prover, Question, Remainder, TooLarge
from hpga_mpi.bounds.provers.solver import Solver, Undecided, most_clauses
from hpga_mpi.common.work import Steps
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.recolor import count_colors

WHOLE_CLAUSES = 500_000  # Up to here the core is the whole graph at once.


class SatProver(Prover):
    @classmethod
    def patience(cls, question: Question) -> int:
        gap, is_small = question.gap, question.num_edges * question.lower <= 2 * WHOLE_CLAUSES
        if question.num_edges > 5_000_000:  # Its passes over the graph would overrun the time limit.
            return 0
        # On a dense graph a small gap comes from the fractional bound, which resolution cannot follow.
        is_small &= question.num_vertices <= 150 or 5 * question.num_edges < question.num_vertices**2
        if gap <= 2 or (gap <= 4 and question.num_vertices > 500) or question.num_vertices <= 80:
            return 3_000_000_000 if is_small or question.num_vertices > 5000 else 100_000_000
        return question.long_shot

    def attempt(self, lower: int) -> Iterator[int | Finding]:
        k = max(lower, self.goal)
        remainder = Remainder(self.graph, k)
        graph = remainder.graph
        yield remainder.work
        if not graph.num_vertices:
            yield remainder.extend(graph.vertices())
            return
        search = CliqueSearch(graph, self.seed())
        search.run(work := min(1000 * graph.pass_work, 20_000_000), k + 1)
        yield work
        if len(search.best) > k:
            yield Clique.of(remainder.vertices[search.best])
            return
        with Solver(may_grow=True) as solver:
            for step in self._refute(solver, graph, search.best, k):
                if isinstance(step, np.ndarray):
                    yield remainder.extend(step)
                else:
                    yield step.renamed(remainder.vertices) if isinstance(step, Sat) else step

    def _refute(self, solver: Solver, graph: Adjacency, clique: Ints, k: int) -> Iterator[int | Ints | Sat | TooLarge]:
        formula, known = Formula(k, len(clique)), 0
        is_whole = graph.num_edges * k <= WHOLE_CLAUSES and graph.num_vertices <= 10_000
        core = yield from _closely_knit(graph, clique, graph.num_vertices if is_whole else len(clique) + 20)
        full_cliques = (yield from self._full_cliques(graph.subgraph(core), k)) if is_whole and len(clique) == k else []
        for members in full_cliques:
            yield from solver.add(formula.every_color_among(np.array(members, np.int32)))
        while (inner := graph.subgraph(core)).num_edges * k <= most_clauses():
            if len(core) * formula.stride > MOST_VARIABLES:
                return
            for clauses in formula.clauses(inner, known):
                yield from solver.add(clauses)
            try:
                known, model = len(core), (yield from solver.solve())
            except Undecided:
                yield TooLarge(f"a SAT proof for {k + 1} was given up at the limit of {MOST_PROOF_BYTES >> 20} MB")
                return
            if model is None:
                vertices, proof = core.tolist(), solver.proof()
                yield Sat(
                    lower_bound=k + 1,
                    vertices=vertices,
                    clique=len(clique),
                    full_cliques=full_cliques,
                    refutation=proof,
                )
                return
            colors = np.full(graph.num_vertices, -1, np.int32)
            colors[core] = np.isin(formula.has_color(inner.vertices()), model).argmax(axis=1)
            # The core takes in the vertices that its coloring leaves the least choice.
            pressure = np.where(colors < 0, reduction.saturation(graph, colors, k), -1)
            outside = np.argsort(-pressure, kind="stable").astype(np.int32)
            extended = graph.first_fit(outside, colors)
            yield 10 * graph.pass_work
            if count_colors(extended) <= k:
                yield extended
                return
            core = np.concatenate([core, outside[: min(4 + known // 10, graph.num_vertices - known)]])

    def _full_cliques(self, graph: Adjacency, k: int) -> Steps[list[list[int]]]:
        if k < 4 or graph.num_vertices > 300:
            return []
        matrix, found = graph.matrix(), set()
        for u, v in self.rng.permutation(graph.edges())[:600].tolist():
            members, common = [u, v], matrix[u] & matrix[v]
            while common.any():
                members.append(int(np.where(common, (matrix & common).sum(axis=1), -1).argmax()))
                common = common & matrix[members[-1]]
            found |= {tuple(sorted(members))} if len(members) == k else set()
            yield len(members) * (5000 + matrix.size // 2)
        return [list(members) for members in sorted(found)[: graph.num_vertices]]


def _closely_knit(graph: Adjacency, clique: Ints, size: int) -> Steps[Ints]:
    """The clique, and then always the vertex with the most neighbors so far."""
    order: list[int] = []
    ties = graph.degrees / (graph.num_vertices + 1.0)
    while len(order) < min(size, graph.num_vertices):
        order.append(vertex := int(clique[len(order)] if len(order) < len(clique) else ties.argmax()))
        ties[graph.neighbors_of(vertex)] += 1
        ties[vertex] = -np.inf
        yield 3000 + graph.num_vertices // 2
    return np.array(order, np.int32)
