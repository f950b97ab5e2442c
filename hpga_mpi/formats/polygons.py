"""Maps. Regions that share a stretch of border, or overlap, must differ. It needs the extra `maps`."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.settings import Reading

SUFFIXES = (".shp", ".gpkg")
Fields = Mapping[str, Sequence[Any]]  # By name, a value for each region.
_POLYGON_TYPES = (3, 6, 7)  # As shapely numbers polygons, several of them, and collections.


def _library(name: str, where: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{where}: this is a map, and reading it needs the extra `maps`. "
            f'Install it with `{sys.executable} -m pip install "hpga-mpi[maps]"`, or ".[maps]" in the checkout.'
        ) from None


def from_wkt(texts: list[str], where: Callable[[int], str]) -> Any:
    shapely = _library("shapely", where(0))
    regions = shapely.from_wkt([text.rpartition(";")[2] or None for text in texts], on_invalid="ignore")
    for at in (at for at, text in enumerate(texts) if text and regions[at] is None):
        raise InputError(f"{where(at)}: {quote(texts[at])} is no polygon, or is cut short. Export it again.")
    return regions


def read_geojson(path: Path, data: dict[str, Any], options: Reading) -> Graph:
    geometry = _library("shapely.geometry", str(path))
    features = data.get("features", [data])
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"{path}, line 1: expected a list of `features`. Export the map again.")
    regions = np.full(len(features), None)
    for at, feature in enumerate(features):
        try:
            regions[at] = geometry.shape(feature["geometry"]) if feature.get("geometry") else None
        except Exception as error:  # Malformed coordinates raise all kinds.
            raise InputError(
                f"{path}, feature {at + 1}: its geometry is malformed ({error}). Export it again."
            ) from None
    rows = [found if isinstance(found := feature.get("properties"), dict) else {} for feature in features]
    fields = {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    return _with_fields(regions, fields, options, str(path), data.get("crs"))


def read_file(path: Path, options: Reading) -> Graph:
    """A shapefile or a GeoPackage. `--sheet` names a layer."""
    pyogrio, shapely = (_library(name, str(path)) for name in ("pyogrio", "shapely"))
    try:
        layers = [name for name, kind in pyogrio.list_layers(path.absolute()) if kind]
        wanted = [name for name in layers if options.sheet in (None, name)]
        if len(wanted) != 1:
            raise InputError(
                f"{path}: choose one layer with --sheet. It has {', '.join(map(quote, layers)) or 'none'}."
            )
        about, _, shapes, columns = pyogrio.raw.read(path.absolute(), layer=wanted[0])
        regions = shapely.from_wkb(shapes)
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path}: the map cannot be read ({error}). Keep its files together, or export it again."
        ) from None
    fields = {name: column.tolist() for name, column in zip(about["fields"], columns, strict=True)}
    graph = _with_fields(regions, fields, options, str(path), _named_crs(about["crs"]))
    graph.unused += [f"the layer {quote(name)}" for name in layers if name not in wanted]
    return graph


def read_frame(frame: Any, options: Reading) -> Graph:
    """A GeoDataFrame or a GeoSeries."""
    names = list(frame.index)
    if options.columns:
        names = list(frame[_find_field([str(name) for name in getattr(frame, "columns", [])], options, "graph")])
    graph = to_graph(np.asarray(frame.geometry), names, options.touch, "graph")
    graph.crs = _named_crs(frame.crs and frame.crs.to_string())
    return graph


def _named_crs(name: str | None) -> Any:
    return {"type": "name", "properties": {"name": name}} if name and name != "EPSG:4326" else None


def _find_field(names: list[str], options: Reading, where: str) -> str:
    (wanted, *more), folded = options.columns or ("",), {name.casefold(): name for name in names}
    by_number = {str(at + 1): name for at, name in enumerate(names)}
    if more or not (found := wanted if wanted in names else folded.get(wanted.casefold(), by_number.get(wanted))):
        raise InputError(
            f"{where}: --columns names one column, the label. Choose among {', '.join(map(quote, names))}."
        )
    return found


def _with_fields(regions: Any, fields: Fields, options: Reading, where: str, crs: Any) -> Graph:
    texts = [name for name, values in fields.items() if all(value and isinstance(value, str) for value in values)]
    unique = (name for name in texts if len(set(fields[name])) == len(regions))
    label = _find_field(list(fields), options, where) if options.columns else next(unique, None)
    names = None if label is None else ["" if value is None else str(value) for value in fields[label]]
    graph = to_graph(regions, names, options.touch, where)
    graph.layout, graph.crs = graph.layout + (f", named by {quote(label)}" if label else ""), crs
    graph.unused += [f"column {quote(name)}" for name in fields if name != label]
    return graph


def to_graph(regions: Any, names: list[Any] | None, touch: str | None, where: str) -> Graph:
    shapely = _library("shapely", where)
    if names is not None and (len(set(names)) < len(names) or "" in names):
        raise InputError(f"{where}: the regions' labels repeat or are empty. Name another column with --columns.")
    is_area = np.isin(shapely.get_type_id(regions), _POLYGON_TYPES) & ~shapely.is_empty(regions)
    if not is_area.any() or not np.isfinite(shapely.get_coordinates(regions)).all():
        raise InputError(f"{where}: it holds no polygons, or they are malformed. Export the map's regions.")
    areas: Any = np.where(is_area, regions, None)
    is_invalid = is_area & ~shapely.is_valid(areas)
    areas[is_invalid] = shapely.make_valid(areas[is_invalid])
    pairs = shapely.STRtree(areas).query(areas, predicate="intersects").T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    meetings = shapely.relate(*areas[pairs.T]) if touch != "point" else []
    is_point = np.array([meeting[0] != "2" and meeting[4] != "1" for meeting in meetings] or [False] * len(pairs), bool)
    graph = Graph(Labels.numbered(len(regions)) if names is None else Labels(names), pairs[~is_point].astype(np.int32))
    graph.format, graph.layout = "polygons", f"a map, whose regions differ where they share a {touch or 'border'}"
    graph.shapes = [text or "null" for text in shapely.to_geojson(regions).tolist()]
    if is_point.any():
        graph.unused.append(f"{count(int(is_point.sum()), 'pair')} of regions that meet only in points (see --touch)")
    if is_invalid.any():
        graph.notes.append(f"{count(int(is_invalid.sum()), 'invalid polygon')} mended")
    if not is_area.all():
        graph.warnings.append(f"{where}: {count(int((~is_area).sum()), 'row')} with no polygon got no neighbors")
    if len(regions) > 2 and 2 * np.count_nonzero(graph.adjacency.degrees) < len(regions):
        graph.warnings.append(f"{where}: most regions touch no other. If there are gaps between them, snap them first.")
    return graph


def format_geojson(graph: Graph, colors: list[int], more: Callable[[int], dict[str, str]]) -> bytes:
    """`more` gives a color's further properties."""
    labels = graph.names.for_json(range(graph.num_vertices))
    facts = (json.dumps({**more(c), "vertex": label, "color": c}) for label, c in zip(labels, colors, strict=True))
    features = (
        f'{{"type":"Feature","properties":{properties},"geometry":{shape}}}'
        for properties, shape in zip(facts, graph.shapes, strict=True)
    )
    crs = f'"crs":{json.dumps(graph.crs)},' if graph.crs else ""
    return ('{"type":"FeatureCollection",' + crs + '"features":[\n' + ",\n".join(features) + "\n]}\n").encode()
