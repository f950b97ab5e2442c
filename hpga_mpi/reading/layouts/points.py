"""Points with coordinates. Those that are no further apart than `--radius` must differ."""

import math
from itertools import product

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Floats, Ints
from hpga_mpi.problem.entries import Field
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.layouts import clues
from hpga_mpi.reading.tabular import values, words
from hpga_mpi.reading.tabular.fields import fit
from hpga_mpi.reading.tabular.table import Columns, Table, cell_at

MEANS, FIELDS = "points within a radius must differ", ("label", "x", "y", "z")
EARTH_METERS = 6_371_008.8  # Its mean radius.
SLACK = 1 + 1e-9  # So that rounding does not part two points that are exactly the radius apart.
CELLS_PER_SIDE = 2**20  # At most, so that a cell's number fits in 64 bits.
ON_EARTH = Field("latitude", "amount", "lat"), Field("longitude", "amount", "lon|lng|long")
FLAT = Field("x", "amount", "easting|east"), Field("y", "amount", "northing|north"), Field("z", "amount")


def _find_axes(table: Table, axes: tuple[Field, ...], columns: Columns) -> list[int]:
    named = [[at for at in columns if fit(axis, table.heading(at))] for axis in axes]
    return [found[0] for found in named if len(found) == 1] if len(named[0]) == len(named[1]) == 1 else []


def coordinates(table: Table) -> list[int]:
    """The columns that the header names as such, if they hold numbers beside a label."""
    columns = [at for at in range(table.width) if table.width > 2 and any(map(values.signed_number, table.values[at]))]
    return _find_axes(table, ON_EARTH, columns) or _find_axes(table, FLAT, columns)


def recognize(table: Table) -> Columns:
    """Only the user knows the radius."""
    return ()


def candidates(table: Table, *, is_named: bool) -> list[Columns]:
    axes = _find_axes(table, ON_EARTH, range(table.width)) or _find_axes(table, FLAT, range(table.width))
    labels = [at for at in range(table.width) if at not in axes and clues.is_unique(table, at)]
    labels.sort(key=lambda at: clues.is_numeric(table, at))
    return [[*labels[:1], *axes] if axes else range(table.width)] if is_named else []


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    if options.radius is None:
        raise table.error(table.first_line, "points need the distance within which they differ. Add --radius R.")
    if not 3 <= len(columns) <= 4 or (len(columns) == 4 and not table.header and not options.columns):
        raise table.error(table.first_line, "name each point's label and its 2 or 3 coordinates with --columns.")
    if not table.header and not any(map(words.is_number, table.body[0][1:])):
        table = table.below(table.start + 1, table.body[0])
    is_on_earth = bool(axes := _find_axes(table, ON_EARTH, columns[1:]))  # A height does not count there.
    axes, most = (axes, [90.0, 360.0]) if is_on_earth else (list(columns[1:]), [1e150] * 3)
    places: dict[str, list[float]] = {}
    for line, cells in table.rows():
        if not (name := cell_at(cells, columns[0])) or name in places:
            raise table.error(line, f"each point needs a label of its own, but this has {quote(name)}. Mend it.")
        places[name] = []
        for at, limit in zip(axes, most, strict=False):
            if (value := values.signed_number(cell := cell_at(cells, at))) is None or abs(value) > limit:
                expected = f"degrees from -{limit:g} to {limit:g}" if is_on_earth else "a number"
                raise table.error(line, f"expected {expected} in {table.describe([at])}, found {quote(cell)}. Mend it.")
            places[name].append(value)
    points, reach = np.array(list(places.values())).reshape(-1, len(axes)), options.radius
    if is_on_earth:
        points, reach = _on_sphere(points), 2 * math.sin(min(math.pi, reach / EARTH_METERS) / 2)
    graph = Graph(Labels(list(places)), pairs_within(points, reach, table.name))
    unit = " meters" if is_on_earth else ""
    graph.layout = f"points at {table.describe(axes)}, which differ within {options.radius:g}{unit}"
    return table.account(graph, [columns[0], *axes])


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
