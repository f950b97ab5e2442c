"""Points with coordinates. Those that are no further apart than `--radius` must differ."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from hpga_mpi.formats.tabular import clues, words
from hpga_mpi.formats.tabular.table import Fit, Proposal, View, cell_at
from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Floats, Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote

EARTH_METERS = 6_371_008.8  # Its mean radius.
SLACK = 1 + 1e-9  # So that rounding does not part two points that are exactly the radius apart.
CELLS_PER_SIDE = 2**20  # At most, so that a cell's number fits in 64 bits.
_LATITUDE, _LONGITUDE = {"lat", "latitude"}, {"lon", "lng", "long", "longitude"}
_AXES = [(_LATITUDE, _LONGITUDE), ({"x", "easting", "east"}, {"y", "northing", "north"}, {"z"})]


def coordinates(view: View) -> tuple[int, ...]:
    """The columns that the header names as such."""
    for axes in _AXES:
        named = [[at for at, name in enumerate(view.header) if axis & set(words.words_in(name))] for axis in axes]
        if len(named[0]) == len(named[1]) == 1 and named[0] != named[1]:
            return tuple(found[0] for found in named if len(found) == 1)
    return ()


def propose(view: View) -> Iterator[Proposal]:
    """It is never taken unasked, since only the user knows the radius."""
    return iter(())


def settle(views: list[View]) -> list[Proposal]:
    view = _under_named_axes(views[0])
    if not (view.header or view.is_stated) and not words.are_numbers(view.body[0][-2:]):  # Coordinates are numbers.
        view = replace(view, skipped=view.skipped + 1, header=view.body[0], warnings=[])
    if view.table.options.radius is None:
        raise view.table.error(view.first_line, "points need the distance within which they differ. Add --radius R.")
    axes = coordinates(view)
    labels = [at for at in range(view.width) if at not in axes and clues.is_unique(view, at)]
    labels.sort(key=lambda at: clues.is_numeric(view, at))
    columns = view.chosen or ((*labels[:1], *axes) if axes and labels else tuple(range(view.width)))
    if not 3 <= len(columns) <= 4 or (axes and not labels and not view.chosen):
        raise view.table.error(
            view.first_line, "each point needs a label of its own and 2 or 3 coordinates. Name them with --columns."
        )
    return [Proposal("points", view, columns, Fit.CERTAIN)]


def _under_named_axes(view: View) -> View:
    """A row of units may stand between the header and the points."""
    if coordinates(view):
        return view
    for above in view.table.sample[: view.skipped]:
        if coordinates(named := replace(view, header=above.fields)):
            return replace(named, notes=[f"{note} and its units" for note in view.notes])
    return view


def read(view: View, columns: tuple[int, ...]) -> Graph:
    label, *axes = columns
    names = [set(words.words_in(view.name(at))) for at in axes]
    is_on_earth = len(axes) == 2 and all(any(axis & each for each in names) for axis in _AXES[0])
    axes = axes[::-1] if is_on_earth and names[0] & _LONGITUDE else axes
    most = (90, 360) if is_on_earth else (1e150,) * len(axes)
    places: dict[str, list[float]] = {}
    for line, fields in view.rows():
        if not (name := cell_at(fields, label)) or name in places:
            raise view.table.error(line, f"each point needs a label of its own, but this has {quote(name)}. Mend it.")
        places[name] = [
            _coordinate(view, line, cell_at(fields, at), at, each) for at, each in zip(axes, most, strict=True)
        ]
    points, radius = np.array(list(places.values())).reshape(-1, len(axes)), view.table.options.radius or 0.0
    if is_on_earth:
        points, reach = _on_sphere(points), 2 * math.sin(min(math.pi, radius / EARTH_METERS) / 2)
    graph = Graph(Labels(list(places)), pairs_within(points, reach if is_on_earth else radius, view.table.name))
    graph.layout = f"points at {view.describe(*axes)}, which differ within {radius:g}{' meters' * is_on_earth}"
    graph.notes[:0], graph.warnings[:0] = view.notes, view.warnings
    return graph


def _coordinate(view: View, line: int, cell: str, column: int, most: float) -> float:
    value = words.entry_value(cell) if words.is_number(cell) and cell[-1] in "0123456789.," else None
    if value is None or not abs(value) <= most:
        expected = f"degrees from -{most:g} to {most:g}" if most <= 360 else "a number"
        raise view.table.error(line, f"expected {expected} in {view.describe(column)}, found {quote(cell)}. Mend it.")
    return value


def _on_sphere(degrees: Floats) -> Floats:
    latitude, longitude = np.radians(degrees).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def pairs_within(points: Floats, radius: float, where: str) -> Ints:
    """Each point is compared only with those in its own cell of a grid, and in the cells around that."""
    if not len(points):
        return np.empty((0, 2), np.int32)
    side = max(radius * SLACK**2, float(np.ptp(points, axis=0).max()) / CELLS_PER_SIDE) or 1.0
    strides = (CELLS_PER_SIDE + 3) ** np.arange(points.shape[1], dtype=np.int64)
    cells = ((points - points.min(axis=0)) / side).astype(np.int64) @ strides
    order, found = np.argsort(cells), list[Ints]()
    cells = cells[order]
    for step in (step for offsets in product((-1, 0, 1), repeat=len(strides)) if (step := strides @ offsets) >= 0):
        first = np.searchsorted(cells, cells + step) if step else np.arange(1, len(cells) + 1)
        counts = np.searchsorted(cells, cells + step, "right") - first
        limits.check_size(f"{where}, with this radius", edges=int(counts.sum()) + sum(map(len, found)))
        others = np.arange(counts.sum()) + np.repeat(first + counts - np.cumsum(counts), counts)
        pairs = np.column_stack([np.repeat(order, counts), order[others]]).astype(np.int32)
        found.append(pairs[np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1) <= radius * SLACK])
    return np.concatenate(found)
