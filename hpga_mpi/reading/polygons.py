"""Maps. Regions that share a stretch of border, or overlap, must differ. It needs the extra `maps`."""

import json
import re
import shlex
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, is_missing

SUFFIXES = (".shp", ".gpkg")
CURVED = r"MULTISURFACE|CURVEPOLYGON|MULTICURVE|COMPOUNDCURVE|CIRCULARSTRING"
Fields = Mapping[str, Sequence[Any]]  # By name, a value for each feature.


def _library(name: str, where: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{where}: this is a map, and reading it needs the extra `maps`. "
            f'Install it with `{sys.executable} -m pip install "hpga-mpi[maps]"`, or ".[maps]" in the checkout.'
        ) from None


def from_wkt(texts: list[str], where: Callable[[int], str]) -> tuple[Any, str | None]:
    """The regions, and the coordinate system that an `SRID=` names."""
    shapely, systems = _library("shapely", where(0)), set[str]()
    for at, text in enumerate(texts):
        if curved := re.search(CURVED, text, re.IGNORECASE):
            raise InputError(
                f"{where(at)}: {curved[0].upper()} is a curved type, which cannot be read. "
                "Export the map as polygons, as with `ogr2ogr -nlt CONVERT_TO_LINEAR`."
            )
        systems.update(re.findall(r"(?i)^SRID=0*([1-9]\d*);", text))
        if len(systems) > 1:
            raise InputError(f"{where(at)}: its SRID differs from the rows above. Export all in one system.")
    regions = shapely.from_wkt([text.rpartition(";")[2] or None for text in texts], on_invalid="ignore")
    for at in (at for at, text in enumerate(texts) if text and regions[at] is None):
        raise InputError(f"{where(at)}: {quote(texts[at])} is no polygon, or is cut short. Export it again.")
    return regions, f"EPSG:{systems.pop()}" if systems else None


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
            raise InputError(f"{path}, feature {at + 1}: its geometry is malformed ({error}). Mend it.") from None
    rows = [found if isinstance(found := feature.get("properties"), dict) else {} for feature in features]
    fields = {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    if any(ids := [None if each.get("id") is None else str(each["id"]) for each in features]):
        fields["feature id" if "id" in fields else "id"] = ids
    system = None
    with suppress(LookupError, TypeError):  # Before RFC 7946, a file could name one.
        system = str(data["crs"]["properties"]["name"])
    return _with_fields(regions, fields, options, str(path), system)


def read_file(path: Path, options: Reading) -> Graph:
    """A shapefile or a GeoPackage. `--sheet` names a layer."""
    pyogrio, shapely = (_library(name, str(path)) for name in ("pyogrio", "shapely"))
    try:
        with tempfile.TemporaryDirectory() as folder:  # The library takes some marks in a path for parts of an address.
            for file in (each for each in path.absolute().parent.iterdir() if each.stem == path.stem):
                Path(folder, f"map{file.suffix}").symlink_to(file)
            plain = Path(folder, f"map{path.suffix}")
            layers = [name for name, kind in pyogrio.list_layers(plain) if kind]
            if len(wanted := [name for name in layers if options.sheet in (None, name)]) != 1:
                raise InputError(f"{path}: choose one layer with --sheet. It has {quote(', '.join(layers))}.")
            about, _, shapes, columns = pyogrio.raw.read(plain, layer=wanted[0])
        regions = shapely.from_wkb(shapes)
    except (RuntimeError, UnicodeError, OSError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path}: the map cannot be read ({error}). Keep its files together.") from None
    fields = {name: list(map(_as_utf8, column.tolist())) for name, column in zip(about["fields"], columns, strict=True)}
    graph = _with_fields(regions, fields, options, str(path), about["crs"])
    graph.unused += [f"the layer {quote(name)}" for name in layers if name not in wanted]
    return graph


def _as_utf8(value: Any) -> Any:
    """Without a .cpg file, the library takes all text for Latin-1."""
    with suppress(UnicodeError, AttributeError):
        return value.encode("latin-1").decode()
    return value


def read_frame(frame: Any, options: Reading) -> Graph:
    """A GeoDataFrame or a GeoSeries."""
    fields = {str(name): list(frame[name]) for name in getattr(frame, "columns", []) if options.columns}
    label = _find_field(list(fields), options, "graph") if options.columns else ""
    system = frame.crs and frame.crs.to_wkt()
    return to_graph(np.asarray(frame.geometry), fields | {"": list(frame.index)}, label, options, "graph", system)


def _find_field(names: list[str], options: Reading, where: str) -> str:
    (wanted, *more), folded = options.columns or ("",), {name.casefold(): name for name in names}
    by_number = {str(at + 1): name for at, name in enumerate(names)}
    if more or not (found := wanted if wanted in names else folded.get(wanted.casefold(), by_number.get(wanted))):
        raise InputError(
            f"{where}: --columns names one column, the label. Choose among {', '.join(map(quote, names))}."
        )
    return found


def _with_fields(regions: Any, fields: Fields, options: Reading, where: str, system: str | None) -> Graph:
    fields = {name: [None if is_missing(cell) else cell for cell in cells] for name, cells in fields.items()}
    label = _find_field(list(fields), options, where) if options.columns else choose_label(fields, options, where)
    texts = {name: [None if cell is None else str(cell) for cell in fields[name]] for name in fields if name == label}
    graph = to_graph(regions, texts, label, options, where, system)
    graph.unused += [f"column {quote(name)}" for name in fields if name != label]
    return graph


def choose_label(fields: Fields, options: Reading, where: str) -> str | None:
    """The first text that tells all features apart. One that tells most apart may name regions that come in parts."""
    texts = {name: Counter(cells) for name, cells in fields.items() if all(isinstance(c, str) and c for c in cells)}
    label = next((name for name, counts in texts.items() if len(counts) == counts.total()), None)
    for name, counts in texts.items():
        if counts.total() / 2 < len(counts) < counts.total() and not options.exact_labels:
            (repeated, times), *_ = counts.most_common(1)
            raise InputError(
                f"{where}: {times} features have the {quote(name)} {quote(repeated)}.\n  If they are parts of one "
                f"region:\n    --columns {shlex.quote(name)}\n  If each is a region:\n    --exact-labels"
            )
    return label


def to_graph(
    regions: Any, fields: Fields, label: str | None, options: Reading, where: str, system: str | None
) -> Graph:
    shapely, names = _library("shapely", where), None if label is None else list(fields[label])
    from hpga_mpi.reading import borders

    for at in (at for at, name in enumerate(names or ()) if is_missing(name) or name == ""):
        raise InputError(f"{where}, feature {at + 1}: it has no label. Give it one, or name a column with --columns.")
    if names is not None and len(set(names)) < len(names) and not options.columns:
        raise InputError(f"{where}: the labels repeat. Name their column with --columns, which joins a region's parts.")
    is_finite = np.isfinite(shapely.get_coordinates(regions)).all()
    areas, mended = borders.as_areas(regions if is_finite else regions[:0])
    if shapely.is_missing(areas).all():
        raise InputError(f"{where}: it holds no polygons, or they are malformed. Export the map's regions.")
    notes = [f"{count(mended, 'invalid polygon')} mended"] if mended else []
    if names is not None and len(set(names)) < len(names):
        notes.append(f"{len(names)} features joined into {count(len(set(names)), 'region')}")
        parts: dict[Any, list[Any]] = {}
        for name, area in zip(names, areas, strict=True):
            parts.setdefault(name, []).append(area)
        names, regions = list(parts), np.array(list(map(shapely.union_all, parts.values())))
        areas, _ = borders.as_areas(regions)
    pairs, is_border = borders.meetings(areas, options.tolerance or 0.0)
    is_edge = is_border | (options.touch == "point")
    graph = Graph(Labels.numbered(len(regions)) if names is None else Labels(names), pairs[is_edge].astype(np.int32))
    graph.format, graph.notes = "polygons", notes
    graph.layout = f"a map, whose regions differ where they share a {options.touch or 'border'}"
    graph.shapes = [text or "null" for text in shapely.to_geojson(_for_geojson(regions, system, graph, where)).tolist()]
    if not is_edge.all():
        graph.unused.append(f"{count(int((~is_edge).sum()), 'pair')} of regions that meet only in points (see --touch)")
    if without := int(shapely.is_missing(areas).sum()):
        graph.notes.append(f"{count(without, 'row')} with no polygon got no neighbors")
    if label:
        graph.layout += f", named by {quote(label)}"
    if options.tolerance is None:
        _, is_near = borders.meetings(areas, hair := borders.hair_of(areas))
        if missed := int((is_near | (options.touch == "point")).sum()) - graph.num_edges:
            raise InputError(
                f"{where}: the borders of {count(missed, 'pair')} of regions miss each other by a hair.\n"
                f"  If they touch:\n    --tolerance {hair:g}\n  If they do not:\n    --tolerance 0"
            )
        if len(regions) > 2 and not len(pairs):
            raise InputError(f"{where}: no region touches another. Give --tolerance the width of the gaps, or 0.")
    return graph


def _for_geojson(regions: Any, system: str | None, graph: Graph, where: str) -> Any:
    """As RFC 7946 wants them: in longitude and latitude, and with outer rings against the clock."""
    shapely = _library("shapely", where)
    if system and not re.search(r"(?i)(EPSG:+4326|CRS84)$", system):
        pyproj = _library("pyproj", where)
        with suppress(pyproj.exceptions.ProjError):
            transformer = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
            converted = shapely.transform(regions, transformer.transform, interleaved=False)
            regions = converted if np.isfinite(shapely.get_coordinates(converted)).all() else regions
    if (np.abs(shapely.get_coordinates(regions)) > (360, 90)).any():
        graph.notes.append("its coordinate system is unknown, so coloring.geojson keeps its coordinates")
    return shapely.orient_polygons(regions)


def format_geojson(graph: Graph, colors: list[int], more: Callable[[int], dict[str, str]]) -> bytes:
    """`more` gives a color's further properties."""
    labels = graph.names.for_json(range(graph.num_vertices))
    facts = (json.dumps({**more(c), "vertex": label, "color": c}) for label, c in zip(labels, colors, strict=True))
    features = (
        f'{{"type":"Feature","properties":{properties},"geometry":{shape}}}'
        for properties, shape in zip(facts, graph.shapes, strict=True)
    )
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode()
