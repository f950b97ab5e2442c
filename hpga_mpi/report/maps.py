"""Drawing a colored map from coloring.geojson."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import path as outlines
from matplotlib.collections import PathCollection
from matplotlib.colors import is_color_like

from hpga_mpi.common.errors import InputError
from hpga_mpi.reading.textfile import read_bytes
from hpga_mpi.report.page import Plot
from hpga_mpi.report.plots import class_fills, panels

MOST_LABELED_REGIONS = 60


def draw(path: Path) -> Plot:
    try:
        features = json.loads(read_bytes(path))["features"]
        regions = [(each["properties"], rings) for each in features if (rings := list(_rings(each["geometry"])))]
        colors = [int(about["color"]) for about, _ in regions]
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path} is damaged. Run again with --resume to write it anew.") from None
    # A palette whose names are colors, such as `gold` or `#1f77b4`, gives the fills.
    names = [about.get("name", "") for about, _ in regions]
    is_painted = all(len(name) > 2 and name[0] not in "C0" and is_color_like(name) for name in names)
    figure, (panel,) = panels(1, "", "", height=6.0)
    shapes = [outlines.Path.make_compound_path(*map(outlines.Path, rings)) for _, rings in regions]
    fills = names if is_painted else class_fills(colors)
    panel.add_collection(PathCollection(shapes, facecolors=fills, edgecolors="white", linewidths=0.4))
    for about, rings in regions if len(regions) <= MOST_LABELED_REGIONS else ():
        ring = max(rings, key=_area)
        middle = (ring.min(axis=0) + ring.max(axis=0)) / 2
        panel.text(middle[0], middle[1], str(about.get("vertex"))[:20], ha="center", va="center", fontsize=6)
    panel.autoscale_view()
    panel.set_aspect("equal")
    panel.set_axis_off()
    return Plot("The colored map", figure, "coloring.geojson has it for other programs.")


def _area(ring: Any) -> float:
    """Positive if it runs against the clock."""
    return float(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1])


def _rings(geometry: Any) -> Iterator[Any]:
    """A hole runs the other way than its polygon, which leaves it empty."""
    kind = geometry and geometry["type"]
    for part in geometry["geometries"] if kind == "GeometryCollection" else ():
        yield from _rings(part)
    polygons = (
        [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"] if kind == "MultiPolygon" else []
    )
    for polygon in polygons:
        for at, ring in enumerate(np.array(points, np.float64)[:, :2] for points in polygon if points):
            yield ring if (_area(ring) > 0) == (at == 0) else ring[::-1]
