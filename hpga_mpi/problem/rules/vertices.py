"""A row for each vertex: its size, its duration, whether it needs its own room, and how many colors it needs."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.entries import DURATION, SIZE, VERTEX, Field, Records
from hpga_mpi.problem.group_limit import GroupLimit
from hpga_mpi.problem.palette import Palette
from hpga_mpi.problem.plans import Needs
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring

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
        Option("vertices", FilePath, "FILE", "a row for each vertex: size, duration, room, own_room, demand", FIELDS),
        Option(
            "demands",
            bool,
            "",
            "take each vertex's number of colors from the `n` lines of a DIMACS file",
            is_a_bundle=True,
        ),
    )
    is_a_graph = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        n = builder.graph.num_vertices
        self._minutes, self._period_minutes, self._spacings = (
            np.full(n, -1),
            builder.period_minutes,
            np.ones(n, np.int64),
        )
        self._too_long: list[str] = []
        self._overlaps = builder.overlaps[:0]
        self._table = table = (
            None
            if request.value("vertices") is None
            else request.records("vertices", builder, more=builder.room_fields)
        )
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
            if builder.graph.sizes is None and (unsized := n - np.count_nonzero(table["size"] >= 0)):
                request.leave_out(f"the sizes of {unsized} of the vertices, which are not given and count as 1")
            builder.graph = builder.graph.with_sizes(by_vertex("size", builder.graph.sizes_or_ones))
        builder.is_alone[vertices[table["own_room"] > 0]] = True
        if builder.is_alone.any() and not request.is_given("rooms"):
            request.leave_out("the column own_room, which means nothing without --rooms")
        self._minutes = by_vertex("duration", self._minutes)
        builder.minutes = np.where(self._minutes >= 0, self._minutes, builder.minutes)
        self._restrict_by_duration(request, builder, table)
        if table.found & {"demand", "spacing"}:
            for row in np.flatnonzero((table["demand"] == 0) | (table["spacing"] == 0))[:1]:
                raise table.error(
                    row, "the demand or spacing is 0, but must be at least 1. Mend it, or leave it empty."
                )
            self._spacings = by_vertex("spacing", builder.needs.spacings if builder.needs else self._spacings)
            demands = by_vertex("demand", builder.demands)
            limits.check_size(f"{table.where(0)}: the demands", vertices=int(demands.sum()))
            builder.needs = Needs(demands, self._spacings, np.full(demands.sum(), -1, np.int32))
        self._overlaps = builder.overlaps
        if len(builder.overlaps) and builder.palette and builder.demands.max() > 1:
            each = builder.graph.adjacency.vertices()
            builder.constraints.append(
                GroupLimit.apart_in_time(each, each, builder.slots, builder.overlaps, len(builder.palette.rows))
            )
        resources = [] if request.is_implied else [name.casefold() for name in request.value("resources") or ()]
        if "room" not in resources:
            builder.restrict_rooms(table)
        _add_resources(table, resources, builder)
        _add_details(table, builder, resources)

    def ask(self, builder: ProblemBuilder) -> None:
        table, self._table = self._table, None  # Other ranks get a copy of this rule.
        if table and builder.limits_loads and builder.graph.sizes is None:
            table.ask_about_numbers("size")
        if table and len(set(builder.period_minutes.tolist())) > 1:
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
        several = np.flatnonzero(np.bincount(owners) > 1) if len(self._overlaps) else owners[:0]
        overlapping = coloring.where(several, several, lambda _, a, b: (a < b) & coloring.overlap(self._overlaps, a, b))
        for at, a, b in islice(overlapping, MOST_FAULTS):
            both = f"{coloring.shown(a)} and {coloring.shown(b)}"
            yield f"{coloring.name(several[at])} has the periods {both}, which overlap"

    def obstacles(self, num_colors: int) -> Iterator[str]:
        return iter(self._too_long)

    def _restrict_by_duration(self, request: Request, builder: ProblemBuilder, table: Records) -> None:
        lengths = self._period_minutes
        if not len(lengths):
            if (self._minutes >= 0).any():
                request.leave_out("the durations as a limit on the colors, since no palette gives the periods' lengths")
            return
        for vertex in np.flatnonzero(self._minutes > lengths[lengths >= 0].min()).tolist():
            fitting = np.flatnonzero((lengths < 0) | (lengths >= self._minutes[vertex])).tolist()
            if not builder.restrict(vertex, fitting):
                builder.rule_out(vertex, len(lengths))
                self._too_long.append(
                    f"{quote(builder.graph.names.take([vertex])[0])} lasts {self._minutes[vertex]} minutes "
                    f"({table.where(int(np.argmax(table['vertex'] == vertex)))}), but the longest period has "
                    f"{lengths.max()}. Lengthen a period, or shorten it"
                )


def _add_resources(table: Records, columns: list[str], builder: ProblemBuilder) -> None:
    for column in columns:
        spellings: dict[str, str] = {}
        for vertex, names in zip(table["vertex"].tolist(), table[column], strict=True):
            for name in dict.fromkeys(spellings.setdefault(" ".join(name.casefold().split()), name) for name in names):
                builder.resources.setdefault((column, name), []).append(vertex)


def _add_details(table: Records, builder: ProblemBuilder, resources: list[str]) -> None:
    """The columns that coloring.csv and the report carry."""
    earlier = builder.details or Palette((), [()] * builder.graph.num_vertices)
    taken = {"vertex", "source", "target", "key", "color", "room", "name"}
    taken |= {name.casefold() for name in (*(builder.palette.header if builder.palette else ()), *earlier.header)}
    header, given = table.shown.without(
        {each.name for each in (*FIELDS, *builder.room_fields)} - set(resources)
    ).beside(taken, "vertex_")
    if header:
        rows, blank = dict(zip(table["vertex"].tolist(), given, strict=True)), ("",) * len(header)
        builder.details = Palette(
            earlier.header + header, [row + rows.get(v, blank) for v, row in enumerate(earlier.rows)]
        )
