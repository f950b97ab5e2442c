"""Some vertices have their colors already."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.clashes import clashing_edges, describe_clash
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.entries import COLOR, VERTEX, spread
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring


class Fixed(Rule):
    options = (Option("fixed", FilePath, "FILE", "a vertex,color table of colors that must be kept", (VERTEX, COLOR)),)
    is_plain = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        graph, records = builder.graph, request.records("fixed", builder, more=builder.room_fields)
        builder.restrict_rooms(records)
        records = records.only(records["color"] >= 0)
        on_days, records = records.only(records.is_of_a_day), records.only(~records.is_of_a_day)
        self._on_days = on_days["vertex"], on_days["color"]
        for line, row in zip(*np.unique(on_days.lines, return_index=True), strict=True):
            vertex, periods = int(on_days["vertex"][row]), on_days["color"][on_days.lines == line].tolist()
            if builder.demands[vertex] > 1:
                raise on_days.error(
                    row, "a vertex with a demand cannot be fixed to a day. Name a period, or use --allowed."
                )
            if not builder.restrict(vertex, periods):
                raise on_days.error(row, "other rules leave this vertex no period of that day. Mend one.")
        self._vertices, self._colors = records["vertex"], records["color"]
        is_single = builder.demands[self._vertices] == 1
        colors, faults = spread(records.only(is_single), graph.names, "color")
        if faults:
            raise InputError(f"{faults[0]}. Mend the fixed colors.")
        if is_single.any() and not builder.permits_clashes:
            builder.fixed = colors
            # For a check, a clash is the coloring's fault to report, and no reason to refuse.
            if not request.only_checks and (clash := next(clashing_edges(graph, colors), None)):
                row = np.flatnonzero(np.isin(self._vertices, clash))[-1]
                names = builder.palette.names if builder.palette else []
                raise records.error(row, f"{describe_clash(graph, colors, clash, names)}. Mend the fixed colors.")
        for row in () if request.is_plain else range(len(records)):
            if fault := _fix(builder, int(self._vertices[row]), int(self._colors[row])):
                raise records.error(row, f"{quote(graph.names.take([self._vertices[row]])[0])} {fault}")

    def faults(self, coloring: Coloring) -> Iterator[str]:
        for row in np.flatnonzero(~coloring.has(self._vertices, self._colors))[:MOST_FAULTS]:
            yield f"{coloring.name(self._vertices[row])} does not have its fixed color"
        for name, _ in coloring.named(np.isin(coloring.owners, self._on_days[0]) & ~coloring.is_among(*self._on_days)):
            yield f"{name} is not on its fixed day"


def _fix(builder: ProblemBuilder, vertex: int, color: int) -> str:
    """Returns what stands in the way. A vertex with a demand may have as many fixed colors."""
    if color >= MOST_COLORS:
        return f"is fixed to {color}, but under rules, a color is a whole number from 0 to {MOST_COLORS - 1}. Lower it."
    if not builder.is_allowed(vertex, color):
        return f"is fixed to {color}, which it is not allowed. Mend one."
    if not builder.needs or builder.needs.demands[vertex] == 1:
        builder.restrict(vertex, [color])
    elif color not in (pins := builder.needs.pins[builder.needs.starts[vertex] : builder.needs.starts[vertex + 1]]):
        if pins[-1] >= 0:
            return f"has more fixed colors than its demand of {len(pins)}. Remove a row."
        if (np.abs(pins[pins >= 0] - color) < builder.needs.spacings[vertex]).any():
            return f"has fixed colors that are closer than its spacing of {builder.needs.spacings[vertex]}. Mend one."
        pins[np.argmax(pins < 0)] = color
    return ""
