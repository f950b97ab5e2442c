"""A row for each vertex: its size, its duration, whether it needs its own room, and how many colors it needs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Longs
from hpga_mpi.model.entries import MAX_COLOR, VERTEX
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.palette import Palette
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.plans import Needs
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules import catalog
from hpga_mpi.rules.base import Option, Request, Rule
from hpga_mpi.rules.coloring import MOST_FAULTS, Coloring
from hpga_mpi.rules.draft import Draft

MEANINGS = {
    "vertex": f"({VERTEX.other_names}|cell|transmitter|lesson)(id|code)?|index",
    "size": "students|seats|enroll?(ed|ments?)|candidates|headcount",
    "duration": catalog.DURATION,
    "own_room": "(room)?exclusive(room)?|alone|separateroom",
    "demand": "demands|channels|trx|carriers|meetings",
    "spacing": "cosite(gap|spacing|separation)?|owngap",
}
_YES_OR_NO = dict.fromkeys(["yes", "y", "true", "x", "1"], 1) | dict.fromkeys(["no", "n", "false", "-", "0"], 0)


class Vertices(Rule):
    options = (
        Option(
            "vertices",
            FilePath,
            "FILE",
            "a row for each vertex: size, duration, own_room, demand, spacing, title",
            name_column="vertex",
        ),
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
        if request.value("vertices") is None:
            return
        table = _read_table(request)
        vertices = _find_vertices(table, draft.graph)

        def by_vertex(values: Longs, usual: Longs) -> Longs:
            spread = usual.copy()
            spread[vertices[values >= 0]] = values[values >= 0]
            return spread

        if "size" in table.columns:
            draft.graph = draft.graph.with_sizes(by_vertex(table.numbers("size", MAX_COLOR), draft.graph.sizes_or_ones))
        is_alone = table.parsed("own_room", lambda cell: _YES_OR_NO.get(cell.casefold()), "yes or no", 1) > 0
        draft.is_alone[vertices[is_alone]] = True
        if is_alone.any() and not request.is_given("rooms"):
            request.leave_out("the column own_room", f"{table.place}: own_room means nothing without --rooms.")
        self._minutes = by_vertex(table.durations(), self._minutes)
        draft.minutes = np.where(self._minutes >= 0, self._minutes, draft.minutes)
        self._restrict_by_duration(request, draft, dict(zip(vertices.tolist(), table.places, strict=True)))
        if table.columns.keys() & {"demand", "spacing"}:
            demands, spacings = (_positive(table, meaning) for meaning in ("demand", "spacing"))
            self._spacings = by_vertex(spacings, draft.needs.spacings if draft.needs else self._spacings)
            demands = by_vertex(demands, draft.demands)
            limits.check_size(f"{table.place}: the demands", vertices=int(demands.sum()))
            draft.needs = Needs(demands, self._spacings, np.full(demands.sum(), -1, np.int32))
        _add_details(table, vertices, draft)

    @classmethod
    def labels(cls, request: Request) -> list[object]:
        return [] if request.value("vertices") is None else _read_table(request).labels("vertex")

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

    def _restrict_by_duration(self, request: Request, draft: Draft, places: dict[int, str]) -> None:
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
                    f"({places[vertex]}), but the longest period has {lengths.max()}. Lengthen a period, or shorten it"
                )


def _read_table(request: Request) -> catalog.Catalog:
    """The labels stand in the first column, unless a heading says otherwise."""
    table = catalog.Catalog(request, "vertices", MEANINGS)
    if "vertex" not in table.columns:
        if 0 in table.columns.values():
            raise InputError(f"{table.place}: no column holds the labels. Call it `vertex`.")
        table.columns["vertex"] = 0
    for place, label in zip(table.places, table.labels("vertex"), strict=True):
        if label == "":
            raise InputError(f"{place}: the row names no vertex. Mend it.")
    return table


def _find_vertices(table: catalog.Catalog, graph: Graph) -> Longs:
    rows: dict[int, str] = {}
    for place, label in zip(table.places, table.labels("vertex"), strict=True):
        if (vertex := graph.names.find(label)) is None:
            raise InputError(f"{place}: {quote(label)} is not a vertex of the graph. Mend the row.")
        if vertex in rows:
            raise InputError(f"{place}: {quote(label)} already has a row, in {rows[vertex]}. Keep one of them.")
        rows[vertex] = place
    return np.array(list(rows), np.int64)


def _positive(table: catalog.Catalog, meaning: str) -> Longs:
    numbers = table.numbers(meaning, MOST_COLORS - 1)
    for row in np.flatnonzero(numbers == 0)[:1]:
        raise InputError(
            f"{table.places[row]}: the {meaning} is 0, but must be at least 1. Mend it, or leave it empty."
        )
    return numbers


def _add_details(table: catalog.Catalog, vertices: Longs, draft: Draft) -> None:
    """The columns that coloring.csv and the report carry."""
    earlier = draft.details or Palette((), [()] * draft.graph.num_vertices)
    taken = {"vertex", "source", "target", "key", "color", "room", "name"}
    taken |= {name.casefold() for name in (*(draft.palette.header if draft.palette else ()), *earlier.header)}
    header, given = table.shown(MEANINGS, taken, "vertex_")
    if header:
        rows, blank = dict(zip(vertices.tolist(), given, strict=True)), ("",) * len(header)
        draft.details = Palette(
            earlier.header + header, [row + rows.get(v, blank) for v, row in enumerate(earlier.rows)]
        )
