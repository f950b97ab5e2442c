"""The colors that vertices have now and did not have before. New vertices are free."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.problem.clashes import clashing_edges
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.problem.rules.base import Rows
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term


class Changes(Term):
    listing_file, listing_title = "changes.csv", "What moved"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if context.builder.previous is None:
            raise InputError("--minimize changes needs --previous, the coloring to stay close to.")
        self._previous, self._gone = context.builder.previous, context.builder.gone
        self._permits_clashes = context.builder.permits_clashes
        self._had = np.bincount(self._previous[:, 0], minlength=self.graph.num_vertices)

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        return 1 if builder.previous is None else count_colors(builder.previous[:, 1])

    def compile(self, cost: Cost, weight: float) -> None:
        cost.homes, cost.away_price = self._previous, weight

    def value(self, coloring: Coloring) -> float:
        return float(len(self._moved(coloring)))

    def most(self) -> float:
        return float(self._demands.sum())

    def bound(self, colors_needed: int) -> float:
        """A vertex may have too few earlier colors left. And of clashes that share no vertex, an end of each moves."""
        vertices, colors = self._previous[self._previous[:, 1] < self.num_colors].T
        left = np.bincount(vertices, minlength=len(self._had))
        homes = np.full(len(left), -1, np.int32)
        homes[vertices] = np.where(left[vertices] == 1, colors, -1)
        matched: set[int] = set()
        for u, v in () if self._permits_clashes else clashing_edges(self.graph, homes):
            if u not in matched and v not in matched:
                matched |= {u, v}
        return float((self._demands - left)[self._had > 0].clip(min=0).sum() + len(matched) // 2)

    def sentences(self, coloring: Coloring) -> Iterator[str]:
        return (f"{coloring.name(vertex)} moved from {old} to {new}" for vertex, old, new in self._moves(coloring))

    def listing(self, coloring: Coloring) -> Rows:
        names, moves = self.graph.names, list(self._moves(coloring))
        labels = names.cells_of(np.array([vertex for vertex, *_ in moves], np.int64))
        return [
            (*names.heading, "previous", "color"),
            *((*cells, *move[1:]) for cells, move in zip(labels, moves, strict=True)),
        ]

    def _moved(self, coloring: Coloring) -> Longs:
        return np.flatnonzero((self._had[coloring.owners] > 0) & ~coloring.is_among(*self._previous.T))

    def _moves(self, coloring: Coloring) -> Iterator[tuple[int, int | str, int | str]]:
        """A vertex, a color that it gave up, and one that it took."""
        given_up: dict[int, list[int]] = {}
        for vertex, color in self._previous[~coloring.has(*self._previous.T)][::-1].tolist():
            given_up.setdefault(vertex, []).append(color)
        for slot in self._moved(coloring).tolist():
            vertex = int(coloring.owners[slot])
            old = given_up[vertex].pop() if given_up.get(vertex) else None
            shown = "none" if old is None else self._gone.get(old, coloring.shown(old))
            yield vertex, shown, coloring.shown(coloring.colors[slot])
