"""Some colors of two vertices must not occur together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.model.adjacency import Flags
from hpga_mpi.model.entries import SOURCE, TARGET, Field
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import MOST_FAULTS, Coloring, Option, Request, Rule
from hpga_mpi.rules.draft import Draft

FIELDS = (
    SOURCE,
    Field("source_color", "color", "(source|from|first)(colou?r|value)|(colou?r|value)[1a]", MOST_COLORS),
    TARGET,
    Field("target_color", "color", "(target|to|second)(colou?r|value)|(colou?r|value)[2b]", MOST_COLORS),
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

    def __init__(self, request: Request, draft: Draft) -> None:
        records = request.records("forbidden", draft)
        self._rows, self._lines, self._place = np.column_stack(records.columns), records.lines, records.place
        for row in np.flatnonzero(self._rows[:, 0] == self._rows[:, 2])[:1]:
            raise records.error(row, "the row names one vertex twice. To keep a vertex from a color, use --allowed.")
        draft.bar_combinations(self._rows)

    def faults(self, coloring: Coloring) -> Iterator[str]:
        for row in np.flatnonzero((coloring.colors[self._rows[:, ::2]] == self._rows[:, 1::2]).all(axis=1))[
            :MOST_FAULTS
        ]:
            u, first, v, second = self._rows[row].tolist()
            where = self._place(int(self._lines[row]))
            yield f"{coloring.name(u)} has color {first} and {coloring.name(v)} has {second}, which {where} forbids"

    def rows_among(self, is_named: Flags) -> Iterator[str]:
        return (self._place(int(line)) for line in self._lines[is_named[self._rows[:, ::2]].all(axis=1)])
