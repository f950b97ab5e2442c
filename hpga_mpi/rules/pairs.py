"""Two vertices must be apart, an exact gap apart, in order, or together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.model.adjacency import Flags
from hpga_mpi.model.entries import SOURCE, TARGET, Field
from hpga_mpi.model.pairs import FAR
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import MOST_FAULTS, Coloring, Option, Request, Rule
from hpga_mpi.rules.draft import Draft

KINDS = APART, EXACTLY, BEFORE, TOGETHER = range(4)
RULE = Field("rule", "choice", "kind|type|relation|constraint", choices=("apart", "exactly", "before", "together"))
GAP = Field("gap", "number", "distance|separation|difference", MOST_COLORS, is_optional=True)


class PairRules(Rule):
    options = (
        Option(
            "pairs",
            FilePath,
            "FILE",
            "a source,target,rule,gap table; a rule is apart, exactly, before or together",
            (SOURCE, TARGET, RULE, GAP),
        ),
    )
    is_a_graph = True

    def __init__(self, request: Request, draft: Draft) -> None:
        records = request.records("pairs", draft)
        u, v, kinds, gaps = records.columns
        for row in np.flatnonzero((kinds == TOGETHER) & (gaps > 1))[:1]:
            raise records.error(row, "`together` takes no gap. Leave it empty, or use `exactly`.")
        gaps = np.where(kinds == TOGETHER, 0, np.where(gaps < 0, 1, gaps))
        for row in np.flatnonzero((u == v) & (gaps > 0))[:1]:
            raise records.error(
                row, f"{quote(draft.graph.names.take([u[row]])[0])} cannot differ from itself. Mend the row."
            )
        self._u, self._v, self._kinds, self._gaps = u, v, kinds, gaps
        self._lines, self._place = records.lines, records.place
        is_tied, is_other = ((kinds == EXACTLY) | (kinds == TOGETHER)) & (u != v), u != v
        low = np.where(kinds == BEFORE, -FAR, 1 - gaps)
        draft.bar_differences(u[is_other], v[is_other], low[is_other], gaps[is_other] - 1)
        draft.bar_differences(u[is_tied], v[is_tied], -FAR, -gaps[is_tied] - 1)
        draft.bar_differences(u[is_tied], v[is_tied], gaps[is_tied] + 1, FAR)
        draft.tie(u[is_tied], v[is_tied], gaps[is_tied])

    def faults(self, coloring: Coloring) -> Iterator[str]:
        steps, gaps = coloring.colors[self._v] - coloring.colors[self._u], self._gaps
        holds = np.choose(self._kinds, [np.abs(steps) >= gaps, np.abs(steps) == gaps, steps >= gaps, steps == 0])
        for row in np.flatnonzero(~holds)[:MOST_FAULTS]:
            u, v = self._u[row], self._v[row]
            yield (
                f"{coloring.name(u)} and {coloring.name(v)} have the colors {coloring.colors[u]} and "
                f"{coloring.colors[v]}, which breaks {self._describe(row)}"
            )

    def rows_among(self, is_named: Flags) -> Iterator[str]:
        return map(self._describe, np.flatnonzero(is_named[self._u] & is_named[self._v]).tolist())

    def _describe(self, row: int) -> str:
        gap = f" {self._gaps[row]}" * int(self._kinds[row] != TOGETHER)
        return f"`{RULE.choices[self._kinds[row]]}{gap}` in {self._place(int(self._lines[row]))}"
