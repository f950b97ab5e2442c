"""Reading graphs: the formats that a file declares, and tables for the rest."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from msgspec import structs

from hpga_mpi.formats import dimacs, foreign, metis, mtx, networkx_text, pajek, polygons, signatures, xml_graph
from hpga_mpi.formats.idle_options import refuse_idle_options
from hpga_mpi.formats.textfile import COMPRESSED_SUFFIXES, TextFile, read_bytes, split_sheet
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph, Pattern
from hpga_mpi.model.labels import find_lookalikes
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.schema import build
from hpga_mpi.model.settings import Reading


def _read_json(file: TextFile, options: Reading) -> Graph:
    from hpga_mpi.formats import json_graph

    return json_graph.read(file, options)


def _read_itc2007(file: TextFile, options: Reading) -> Graph:
    from hpga_mpi.formats import itc2007

    return itc2007.read(file, options)


READERS: dict[str, Callable[[TextFile, Reading], Graph]] = {
    "itc2007": _read_itc2007,
    "dimacs": dimacs.read,
    "gexf": xml_graph.read_gexf,
    "gml": networkx_text.read_gml,
    "graph6": networkx_text.read_graph6,
    "graphml": xml_graph.read_graphml,
    "json": _read_json,
    "metis": metis.read,
    "mtx": mtx.read,
    "pajek": pajek.read,
}
SUFFIXES = {
    **dict.fromkeys([".col", ".clq", ".dimacs", ".b", ".gr"], "dimacs"),
    **dict.fromkeys([".csv", ".tsv", ".edges", ".edgelist", ".el"], "table"),
    **dict.fromkeys([".graphml", ".xml"], "graphml"),
    **dict.fromkeys([".stu", ".groups"], "groups"),
    **dict.fromkeys([".graph", ".mgraph", ".metis"], "metis"),
    **dict.fromkeys([".mtx", ".mm"], "mtx"),
    **dict.fromkeys([".g6", ".s6", ".graph6"], "graph6"),
    ".adjlist": "neighbors",
    **dict.fromkeys([".geojson", ".shp", ".gpkg"], "polygons"),
    ".exam": "itc2007",
    ".gexf": "gexf",
    ".gml": "gml",
}
_SIGNATURES = {
    "itc2007": signatures.ITC2007,
    "json": signatures.JSON,
    "mtx": mtx.BANNER,
    "graphml": xml_graph.GRAPHML,
    "gexf": xml_graph.GEXF,
    "dimacs": dimacs.SIGNATURE,
    "gml": networkx_text.GML,
    "pajek": pajek.SIGNATURE,
}
_HAVE_ATTRIBUTES = ("json", "gml")


def read_graph(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    header: bool | None = None,
    delimiter: str | None = None,
    columns: str | Iterable[str | int] | None = None,
    weight: str | int | None = None,
    missing: str | None = None,
    sheet: str | Iterable[str] | None = None,
    touch: str | None = None,
    tolerance: float | None = None,
    radius: float | None = None,
) -> Graph:
    r"""Read a graph file, which may be compressed with gzip, bzip2 or xz.

    Args:
        path: The file.
        format: `dimacs`, `mtx`, `metis`, `graphml`, `gexf`, `gml`, `json`, `pajek`, `graph6`, `itc2007`, or a layout:
            `edgelist`, `adjacency`, `neighbors`, `groups`, `enrollments`, `roster`, `ticks`, `points` or `polygons`.
        header: Whether a table's first row names its columns.
        delimiter: `comma`, `semicolon`, `tab`, `pipe` or `space`.
        columns: A table's columns to read, by name or by number from 1. These four are detected unless given.
        weight: The column of an edge list's weights. A row whose weight is 0 is no edge.
        missing: A cell that holds this text is empty.
        sheet: The sheet of a workbook, if several hold data. Several are read as one table.
        touch: `point` if regions of a map that share only a point must differ too.
        tolerance: A map's borders that run within this distance of each other count as touching.
        radius: Each row is a point with its coordinates, and those within this distance must differ.

    Raises:
        InputError: The file is missing or malformed, or can be read in several ways.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "clashes.csv")
    ...     _ = path.write_text("source,target\nArt,Biology\nBiology,Chemistry\n")
    ...     graph = read_graph(path)
    >>> graph.labels, graph.num_edges
    (['Art', 'Biology', 'Chemistry'], 2)
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_graph needs a path, not {type(path).__name__}")
    given: dict[str, object] = {"format": format, "header": header, "delimiter": delimiter, "columns": columns}
    given |= {"weight": weight, "missing": missing, "sheet": sheet}
    return read(Path(path), build(Reading, given | {"touch": touch, "tolerance": tolerance, "radius": radius}))


def read(path: Path, options: Reading) -> Graph:
    path, sheet = split_sheet(path)
    options = structs.replace(options, sheet=sheet) if sheet and not options.sheet else options
    is_streamed = options.format in (None, "dimacs") and dimacs.is_binary_file(path)
    data = b"" if is_streamed else read_bytes(path)
    if path.suffix.lower() in polygons.SUFFIXES:
        graph = polygons.read_file(path, options)
    elif signatures.is_workbook(data) and options.format not in READERS:
        from hpga_mpi.formats import workbook
        from hpga_mpi.formats.tabular import layouts

        graph = layouts.read(workbook.to_table(path, data, options.sheet), options)
    elif options.sheet:
        raise InputError(f"{path}, line 1: --sheet is for workbooks, and this is none. Leave it out.")
    elif is_streamed or (options.format in (None, "dimacs") and dimacs.is_binary(data)):
        _refuse_table_options(path, "dimacs", options)
        with path.open("rb") if is_streamed else io.BytesIO(data) as stream:
            graph = dimacs.read_binary(path, stream)
        graph.format = "dimacs"
    else:
        file = TextFile(path, xml_graph.recode(path, data))
        del data
        graph = _read_text(file, options)
        graph.notes[:0] = file.notes
        graph.warnings[:0] = file.warnings
    if isinstance(labels := graph.names.values, list):
        graph.warnings += lookalike_warnings(labels, str(path))
    refuse_idle_options(graph, options, f"{path}, line 1")
    graph.name = graph_name(path)
    return graph


def lookalike_warnings(labels: Iterable[str], where: str) -> list[str]:
    if not (pair := find_lookalikes(labels)):
        return []
    first, second = (quote(label, keeps_spaces=True) for label in pair)
    return [f"{where}: {first} and {second} are two vertices. If they are one, write them alike."]


def read_matrix(path: Path, options: Reading) -> Pattern:
    file = TextFile(path)
    if (options.format or _detect(file)) != "mtx":
        raise file.error(1, "only a Matrix Market file has columns and rows to color. Save it by `scipy.io.mmwrite`.")
    _refuse_table_options(path, "mtx", options)
    return mtx.read_pattern(file)._replace(first=1, name=graph_name(path), warnings=tuple(file.warnings))


def _read_text(file: TextFile, options: Reading) -> Graph:
    name = options.format or _detect(file)
    is_geojson = name == "polygons" and signatures.JSON.match(file.data)
    if is_geojson or (name not in READERS and options.format and _suffix(file.path) == ".json"):
        name = "json"
    if name not in READERS:
        from hpga_mpi.formats.tabular import layouts
        from hpga_mpi.formats.tabular.text import to_table

        return layouts.read(to_table(file, options, name), options)
    _refuse_table_options(file.path, name, options)
    graph = READERS[name](file, options)
    graph.format = "polygons" if graph.shapes else name
    return graph


def _refuse_table_options(path: Path, name: str, options: Reading) -> None:
    for key in ("columns", "missing", "weight"):
        if getattr(options, key) and name != "json" and not (key == "weight" and name in _HAVE_ATTRIBUTES):
            raise InputError(f"{path}, line 1: --{key} is for tables, but this is read as {name}. Leave it out.")


def graph_name(path: Path) -> str:
    path = _without_compression(path)
    return re.sub(r"(?i)\.(col|clq)\.b$", r".\1", path.name).rsplit(".", 1)[0] or "graph"


def format_by_suffix(path: Path) -> str | None:
    return SUFFIXES.get(_suffix(path))


def _suffix(path: Path) -> str:
    return _without_compression(path).suffix.lower()


def _without_compression(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def _detect(file: TextFile) -> str:
    """What the content declares comes first, since extensions are often wrong."""
    for name, signature in _SIGNATURES.items():
        if signature.search(file.data, 0, 2**16):
            return name
    foreign.refuse_text(file.path, _suffix(file.path), file.data)
    if _suffix(file.path) == ".json":
        return "json"
    if (named := format_by_suffix(file.path)) and _suffix(file.path) != ".gr":
        return named
    return "graph6" if networkx_text.is_graph6(file.data) else "metis" if metis.fits(file) else "table"
