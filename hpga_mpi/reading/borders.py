"""Which regions of a map meet. They come as an array of shapely's geometries, with None for no area."""

from typing import Any

import numpy as np
import shapely

from hpga_mpi.problem.adjacency import Flags, Longs

LEAST_STRETCH = 3  # In tolerances. Two corners that meet have 2 of their borders within the tolerance of each other.
HAIR = 1e-6  # Of the map's extent. A thinner gap is more likely an error of rounding than a strait.


def as_areas(regions: Any) -> tuple[Any, int]:
    """Valid polygons, and how many had to be mended. A collection's parts may overlap, so they are joined."""
    kinds = shapely.GeometryType
    types = shapely.get_type_id(regions)
    is_area = np.isin(types, (kinds.POLYGON, kinds.MULTIPOLYGON, kinds.GEOMETRYCOLLECTION)) & ~shapely.is_empty(regions)
    areas: Any = np.where(is_area, regions, None)
    is_invalid = is_area & ~shapely.is_valid(areas)
    areas[is_invalid] = shapely.make_valid(areas[is_invalid])
    for at in np.flatnonzero(shapely.get_type_id(areas) == kinds.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(areas[at])
        areas[at] = shapely.union_all(parts[shapely.area(parts) > 0]) if areas[at].area else None
    return areas, int(is_invalid.sum())


def meetings(areas: Any, tolerance: float) -> tuple[Longs, Flags]:
    """The pairs that are within the tolerance of each other, and which of them share more than points."""
    tree = shapely.STRtree(areas)
    pairs = (tree.query(areas, "dwithin", tolerance) if tolerance else tree.query(areas, "intersects")).T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    is_border = np.array([how[0] == "2" or how[4] == "1" for how in shapely.relate(*areas[pairs.T])], np.bool_)
    if tolerance:
        first, second = areas[pairs[~is_border].T]
        stretches = (
            shapely.length(shapely.intersection(shapely.boundary(one), shapely.buffer(other, tolerance)))
            for one, other in ((first, second), (second, first))
        )
        is_border[~is_border] = np.minimum(*stretches) > LEAST_STRETCH * tolerance
    return pairs, is_border


def hair_of(areas: Any) -> float:
    left, bottom, right, top = shapely.total_bounds(areas)
    return float(f"{HAIR * max(right - left, top - bottom):.0e}")
