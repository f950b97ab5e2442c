"""Two vertices must be apart, an exact gap apart, in order, or together. A row with a cost is only a wish."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

import numpy as np

from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.adjacency import Flags, Ints, Longs
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import COST, SOURCE, TARGET, Field
from hpga_mpi.problem.pairs import FAR, Pairs, bands_between
from hpga_mpi.problem.rules.base import Option, Request, Rule, Wish
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring

KINDS = APART, EXACTLY, BEFORE, TOGETHER, AFTER = range(5)
RULE = Field(
    "rule", "choice", "kind|type|relation|constraint", choices=("apart", "exactly", "before", "together", "after")
)
GAP = Field("gap", "number", "distance|separation|difference", limit=MOST_COLORS, is_optional=True)


class PairRules(Rule):
    options = (
        Option(
            "pairs",
            FilePath,
            "FILE",
            "a source,target,rule,gap table; a rule is apart, exactly, before, after or together",
            (SOURCE, TARGET, RULE, GAP, COST),
        ),
    )
    is_a_graph = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        records, self._graph = request.records("pairs", builder), builder.graph
        u, v, kinds, gaps = (records[each.name] for each in (SOURCE, TARGET, RULE, GAP))
        self._costs = builder.wishes_in(records)
        records.ask_about_numbers("gap")
        for row in np.flatnonzero((kinds == TOGETHER) & (gaps > 1))[:1]:
            raise records.error(row, "`together` takes no gap. Leave it empty, or use `exactly`.")
        gaps = np.where(kinds == TOGETHER, 0, np.where(gaps < 0, 1, gaps))
        for row in np.flatnonzero((u == v) & (gaps > 0))[:1]:
            name, fix = quote(builder.graph.names.take([u[row]])[0]), "Mend the row, or give it a spacing in --vertices"
            raise records.error(row, f"{name} cannot differ from itself. {fix}.")
        self._u, self._v, self._kinds, self._gaps = u, v, kinds, gaps
        self._lines, self._place, self._permits_clashes = records.lines, records.place, builder.permits_clashes
        self._is_users = not request.is_implied
        self._rules, self._wishes = (np.flatnonzero((u != v) & each) for each in (self._costs < 0, self._costs > 0))
        tied = self._rules[np.isin(kinds[self._rules], [EXACTLY, TOGETHER])]
        tied = tied[builder.demands[u[tied]] * builder.demands[v[tied]] == 1]
        builder.bar(Pairs(self._bands(self._rules)[0], ties=np.column_stack([u, v, gaps])[tied].astype(np.int32)))
        if builder.cost_weight and len(self._wishes):
            most = self._costs.clip(min=0) * builder.demands[u] * builder.demands[v]
            builder.allow_for(builder.cost_weight * most.sum(), records.where(int(most.argmax())))

    def faults(self, coloring: Coloring) -> Iterator[str]:
        for row, first, second in islice(self._broken(coloring, self._rules), MOST_FAULTS):
            yield (
                f"{coloring.name(self._u[row])} and {coloring.name(self._v[row])} have the colors "
                f"{coloring.shown(first)} and {coloring.shown(second)}, which breaks {self._describe(row)}"
            )

    def rows_among(self, is_named: Flags) -> Iterator[str]:
        rows = self._rules[is_named[self._u[self._rules]] & is_named[self._v[self._rules]]]
        return map(self._describe, rows.tolist())

    def obstacles(self, num_colors: int) -> Iterator[str]:
        graph, lists = self._graph, self._graph.adjacency
        for row in () if self._permits_clashes else self._rules[self._kinds[self._rules] == TOGETHER].tolist():
            for at in np.flatnonzero(lists.neighbors_of(self._u[row]) == self._v[row]):
                shared = int(graph.edge_weights[lists.starts[self._u[row]] + at])
                why = f"share {count(shared, 'student')}" if graph.students else "are neighbors"
                names = " and ".join(map(quote, graph.names.take([self._u[row], self._v[row]])))
                yield f"{names} {why}, but must be {self._describe(row)}. Remove that row, or what they share"

    def ways_to_loosen(self) -> Iterator[str]:
        if len(self._rules) and self._is_users:
            yield "turn rows of --pairs into wishes, by a `cost` in each and --minimize costs"

    def charge(self, cost: Cost, weight: float) -> None:
        bands, rows = self._bands(self._wishes)
        cost.charge_wishes(Pairs(bands), weight * self._costs[rows])

    def paid(self, coloring: Coloring) -> float:
        rows = self._wishes
        pieces = coloring.across(self._u[rows], self._v[rows])
        return float(sum(self._costs[rows[at]] @ self._is_broken(rows[at], b - a) for at, a, b in pieces))

    def broken_wishes(self, coloring: Coloring) -> Iterator[Wish]:
        rows, first, second = np.array(list(self._broken(coloring, self._wishes)), np.int64).reshape(-1, 3).T
        sources, targets = (coloring.graph.names.take(ends[rows].tolist()) for ends in (self._u, self._v))
        colors = (map(cache(coloring.shown), each.tolist()) for each in (first, second))
        return map(Wish, sources, targets, map(cache(self._rule), rows.tolist()), *colors, self._costs[rows].tolist())

    def _bands(self, rows: Longs) -> tuple[Ints, Longs]:
        """The differences that break these rows, and the row of each band. A row's bands do not overlap."""
        kinds, gaps = self._kinds[rows], self._gaps[rows]
        u, v = np.where(kinds == AFTER, [self._v[rows], self._u[rows]], [self._u[rows], self._v[rows]])
        tied = (kinds == EXACTLY) | (kinds == TOGETHER)
        bands = np.concatenate(
            [
                bands_between(u, v, np.where((kinds == BEFORE) | (kinds == AFTER), -FAR, 1 - gaps), gaps - 1),
                bands_between(u[tied], v[tied], -FAR, -gaps[tied] - 1),
                bands_between(u[tied], v[tied], gaps[tied] + 1, FAR),
            ]
        )
        is_real = bands[:, 2] <= bands[:, 3]
        return bands[is_real], np.concatenate([rows, rows[tied], rows[tied]])[is_real]

    def _is_broken(self, rows: Longs, steps: Ints) -> Flags:
        gaps = self._gaps[rows]
        holds = [np.abs(steps) >= gaps, np.abs(steps) == gaps, steps >= gaps, steps == 0, -steps >= gaps]
        is_broken: Flags = ~np.choose(self._kinds[rows], holds)
        return is_broken

    def _broken(self, coloring: Coloring, rows: Longs) -> Iterator[tuple[int, int, int]]:
        """Each of these rows that is broken, with the two colors that break it."""
        found = coloring.where(self._u[rows], self._v[rows], lambda at, a, b: self._is_broken(rows[at], b - a))
        return ((int(rows[at]), first, second) for at, first, second in found)

    def _rule(self, row: int) -> str:
        return RULE.choices[int(self._kinds[row])] + (f" {self._gaps[row]}" if self._kinds[row] != TOGETHER else "")

    def _describe(self, row: int) -> str:
        return f"`{self._rule(row)}` in {self._place(int(self._lines[row]))}"
