"""A row for each vertex: its size, its duration, whether it needs its own room, and how many colors it needs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Longs
from hpga_mpi.model.entries import DURATION, SIZE, VERTEX, Field, Records
from hpga_mpi.model.palette import Palette
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.plans import Needs
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import Option, Request, Rule
from hpga_mpi.rules.coloring import MOST_FAULTS, Coloring
from hpga_mpi.rules.draft import Draft

DEMAND = Field(
    "demand", "number", "demands|channels|carriers|meetings|perweek|trxs?", limit=MOST_COLORS, is_optional=True
)
FIELDS = (
    VERTEX._replace(is_unique=True),
    SIZE,
    DURATION,
    Field("own_room", "flag", "exclusive|alone|separateroom", is_optional=True),
    DEMAND,
    Field("spacing", "number", "cosite(gap|spacing|separation)?|owngap", limit=MOST_COLORS, is_optional=True),
)


class Vertices(Rule):
    options = (
        Option("vertices", FilePath, "FILE", "a row for each vertex: size, duration, own_room, demand", FIELDS),
        Option(
            "demands",
            bool,
            "",
            "take each vertex's number of colors from the `n` lines of a DIMACS file",
            is_a_bundle=True,
        ),
    )
    is_a_graph = True

    def __init__(self, request: Request, draft: Draft) -> None:
        n = draft.graph.num_vertices
        self._minutes, self._period_minutes, self._spacings = np.full(n, -1), draft.period_minutes, np.ones(n, np.int64)
        self._too_long: list[str] = []
        self._table = table = None if request.value("vertices") is None else request.records("vertices", draft)
        if table is None:
            return
        vertices = table["vertex"]
        if table.found == {"vertex"}:
            table.ask_about_numbers("size", "demand", "duration")

        def by_vertex(name: str, usual: Longs) -> Longs:
            spread, values = usual.copy(), table[name]
            spread[vertices[values >= 0]] = values[values >= 0]
            return spread

        if "size" in table.found:
            if draft.graph.sizes is None and (unsized := n - np.count_nonzero(table["size"] >= 0)):
                request.leave_out(f"the sizes of {unsized} of the vertices, which are not given and count as 1")
            draft.graph = draft.graph.with_sizes(by_vertex("size", draft.graph.sizes_or_ones))
        draft.is_alone[vertices[table["own_room"] > 0]] = True
        if draft.is_alone.any() and not request.is_given("rooms"):
            request.leave_out("the column own_room, which means nothing without --rooms")
        self._minutes = by_vertex("duration", self._minutes)
        draft.minutes = np.where(self._minutes >= 0, self._minutes, draft.minutes)
        self._restrict_by_duration(request, draft, table)
        if table.found & {"demand", "spacing"}:
            for row in np.flatnonzero((table["demand"] == 0) | (table["spacing"] == 0))[:1]:
                raise table.error(
                    row, "the demand or spacing is 0, but must be at least 1. Mend it, or leave it empty."
                )
            self._spacings = by_vertex("spacing", draft.needs.spacings if draft.needs else self._spacings)
            demands = by_vertex("demand", draft.demands)
            limits.check_size(f"{table.where(0)}: the demands", vertices=int(demands.sum()))
            draft.needs = Needs(demands, self._spacings, np.full(demands.sum(), -1, np.int32))
        _add_details(table, draft)

    def ask(self, draft: Draft) -> None:
        table, self._table = self._table, None  # Other ranks get a copy of this rule.
        if table and draft.limits_loads and draft.graph.sizes is None:
            table.ask_about_numbers("size")
        if table and len(set(draft.period_minutes.tolist())) > 1:
            table.ask_about_numbers("duration")

    def faults(self, coloring: Coloring) -> Iterator[str]:
        owners, colors = coloring.owners, coloring.colors
        if len(self._period_minutes):
            lengths = self._period_minutes[colors]
            for slot in np.flatnonzero((lengths >= 0) & (lengths < self._minutes[owners]))[:MOST_FAULTS]:
                lasts = f"{coloring.name(owners[slot])} lasts {self._minutes[owners[slot]]} minutes"
                yield f"{lasts}, but its period {coloring.shown(colors[slot])} only {lengths[slot]}"
        rising = colors[np.lexsort([colors, owners])] if len(colors) > len(self._spacings) else colors
        for slot in np.flatnonzero((np.diff(owners) == 0) & (np.diff(rising) < self._spacings[owners[1:]]))[
            :MOST_FAULTS
        ]:
            both = f"{coloring.shown(rising[slot])} and {coloring.shown(rising[slot + 1])}"
            spacing = self._spacings[owners[slot]]
            yield f"{coloring.name(owners[slot])} has the colors {both}, which must be at least {spacing} apart"

    def obstacles(self, num_colors: int) -> Iterator[str]:
        return iter(self._too_long)

    def _restrict_by_duration(self, request: Request, draft: Draft, table: Records) -> None:
        lengths = self._period_minutes
        if not len(lengths):
            if (self._minutes >= 0).any():
                request.leave_out("the durations as a limit on the colors, since no palette gives the periods' lengths")
            return
        for vertex in np.flatnonzero(self._minutes > lengths[lengths >= 0].min()).tolist():
            fitting = np.flatnonzero((lengths < 0) | (lengths >= self._minutes[vertex])).tolist()
            draft.restrict(vertex, fitting or [len(lengths)])  # A color that does not exist leaves it none.
            if not fitting:
                self._too_long.append(
                    f"{quote(draft.graph.names.take([vertex])[0])} lasts {self._minutes[vertex]} minutes "
                    f"({table.where(int(np.argmax(table['vertex'] == vertex)))}), but the longest period has "
                    f"{lengths.max()}. Lengthen a period, or shorten it"
                )


def _add_details(table: Records, draft: Draft) -> None:
    """The columns that coloring.csv and the report carry."""
    earlier = draft.details or Palette((), [()] * draft.graph.num_vertices)
    taken = {"vertex", "source", "target", "key", "color", "room", "name"}
    taken |= {name.casefold() for name in (*(draft.palette.header if draft.palette else ()), *earlier.header)}
    header, given = table.shown.without([each.name for each in FIELDS]).beside(taken, "vertex_")
    if header:
        rows, blank = dict(zip(table["vertex"].tolist(), given, strict=True)), ("",) * len(header)
        draft.details = Palette(
            earlier.header + header, [row + rows.get(v, blank) for v, row in enumerate(earlier.rows)]
        )
