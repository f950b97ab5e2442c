"""Some colors of two vertices must not occur together. A row with a cost is only a wish."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.adjacency import Flags, Longs
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import COST, SOURCE, TARGET, Field
from hpga_mpi.problem.pairs import Pairs
from hpga_mpi.problem.rules.base import Option, Request, Rule, Wish
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring

FIELDS = (
    SOURCE,
    Field("source_color", "color", "(source|from|first)(colou?r|value)|(colou?r|value)[1a]", limit=MOST_COLORS),
    TARGET,
    Field("target_color", "color", "(target|to|second)(colou?r|value)|(colou?r|value)[2b]", limit=MOST_COLORS),
    COST,
)


class Forbidden(Rule):
    options = (
        Option(
            "forbidden",
            FilePath,
            "FILE",
            "a source,source_color,target,target_color table of what must not occur",
            FIELDS,
        ),
    )
    is_a_graph = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        records = request.records("forbidden", builder)
        columns, self._costs = [records[each.name] for each in FIELDS[:4]], builder.wishes_in(records)
        self._rows, self._lines, self._place = np.column_stack(columns).astype(np.int32), records.lines, records.place
        for row in np.flatnonzero(self._rows[:, 0] == self._rows[:, 2])[:1]:
            raise records.error(row, "the row names one vertex twice. To keep a vertex from a color, use --allowed.")
        builder.bar(Pairs(nogoods=self._rows[self._costs < 0]))
        if builder.cost_weight and len(records):
            builder.allow_for(
                builder.cost_weight * self._costs.clip(min=0).sum(), records.where(int(self._costs.argmax()))
            )

    def faults(self, coloring: Coloring) -> Iterator[str]:
        for row in self._occurring(coloring, self._costs < 0)[:MOST_FAULTS]:
            u, first, v, second = self._rows[row].tolist()
            one, other = (
                f"{coloring.name(each)} has color {coloring.shown(c)}" for each, c in ((u, first), (v, second))
            )
            yield f"{one} and {other}, which {self._place(int(self._lines[row]))} forbids"

    def rows_among(self, is_named: Flags) -> Iterator[str]:
        lines = self._lines[is_named[self._rows[:, ::2]].all(axis=1) & (self._costs < 0)]
        return (self._place(int(line)) for line in lines)

    def ways_to_loosen(self) -> Iterator[str]:
        if (self._costs < 0).any():
            yield "turn rows of --forbidden into wishes, by a `cost` in each and --minimize costs"

    def charge(self, cost: Cost, weight: float) -> None:
        cost.charge_wishes(Pairs(nogoods=self._rows[self._costs > 0]), weight * self._costs[self._costs > 0])

    def broken_wishes(self, coloring: Coloring) -> Iterator[Wish]:
        for row in self._occurring(coloring, self._costs > 0):
            u, first, v, second = self._rows[row].tolist()
            source, target = coloring.graph.names.take([u, v])
            yield Wish(source, target, "forbidden", coloring.shown(first), coloring.shown(second), self._costs[row])

    def _occurring(self, coloring: Coloring, counts: Flags) -> Longs:
        u, first, v, second = self._rows.T
        return np.flatnonzero(counts & coloring.has(u, first) & coloring.has(v, second))
