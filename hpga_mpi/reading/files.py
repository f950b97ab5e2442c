"""Reading graphs: the formats that a file declares, and tables for the rest."""

import io
import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any

from msgspec import structs

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.schema import build
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph, Pattern
from hpga_mpi.problem.labels import lookalikes, refuse_lookalikes
from hpga_mpi.reading import dimacs, foreign, metis, mtx, networkx_text, pajek, polygons, xml_graph
from hpga_mpi.reading.textfile import COMPRESSED_SUFFIXES, TextFile, is_workbook, read_bytes, split_sheet

# The module that reads each format, and its function. Each is imported only when it is needed.
READERS = {
    **{name: (name, "read") for name in ("dimacs", "itc2007", "metis", "mtx", "pajek")},
    **dict.fromkeys(["gexf", "graphml"], ("xml_graph", "read")),
    "gml": ("networkx_text", "read_gml"),
    "graph6": ("networkx_text", "read_graph6"),
    "json": ("json_graph", "read"),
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
    "itc2007": re.compile(rb'(?i)\A[\s"]*\[Exams\s*:\s*\d'),
    "json": re.compile(rb'\A\s*(\{\s*("[^"\n]*"\s*:|\})|\[\s*[\[{])'),
    "mtx": mtx.BANNER,
    "graphml": xml_graph.GRAPHML,
    "gexf": xml_graph.GEXF,
    "dimacs": dimacs.SIGNATURE,
    "gml": networkx_text.GML,
    "pajek": pajek.SIGNATURE,
}
_HAVE_ATTRIBUTES = ("json", "gml")


def read_graph(path: str | os.PathLike[str], format: str | None = None, **options: Any) -> Graph:
    r"""Read a graph file, which may be compressed with gzip, bzip2 or xz.

    Args:
        path: The file.
        format: Its format or layout, such as `dimacs` or `enrollments`. It is detected unless it is given.
        **options: The other options of reading, such as `columns`, `weight` or `sheet`. See docs/formats.md.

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
    given = {"format": format, **options}
    return read(Path(path), build(Reading, {key: each for key, each in given.items() if each is not None}))


def read(path: Path, options: Reading) -> Graph:
    path, sheet = split_sheet(path)
    options = structs.replace(options, sheet=sheet) if sheet and not options.sheet else options
    is_streamed = options.format in (None, "dimacs") and dimacs.is_binary_file(path)
    data = b"" if is_streamed else read_bytes(path)
    if path.suffix.lower() in polygons.SUFFIXES:
        graph = polygons.read_file(path, options)
    elif is_workbook(data) and options.format not in READERS:
        from hpga_mpi.reading import workbook
        from hpga_mpi.reading.layouts import choosing

        sheets = [options.sheet] if isinstance(options.sheet, str) else options.sheet or ()
        graph = choosing.read(workbook.to_table(path, data, sheets, "graph"), options)
    elif options.sheet:
        raise InputError(f"{path}, line 1: --sheet is for workbooks, and this is none. Leave it out.")
    elif is_streamed or (options.format in (None, "dimacs") and dimacs.is_binary(data)):
        _refuse_table_options(path, "dimacs", options)
        with path.open("rb") if is_streamed else io.BytesIO(data) as stream:
            graph = dimacs.read_binary(path, stream)
        graph.format = "dimacs"
    else:
        file = TextFile(path, data)
        del data
        graph = _read_text(file, options)
        graph.notes[:0] = file.notes
        graph.guesses = file.guesses
    if graph.layout and not graph.shapes and not options.exact_labels and isinstance(graph.names.values, list):
        pairs = lookalikes(graph.names.values, ignores_zeros=False)
        refuse_lookalikes((pair for pair in pairs if not graph.joins(*pair)), str(path))
    foreign.refuse_idle_options(graph, options, f"{path}, line 1")
    graph.name = graph_name(path)
    return graph


def read_matrix(path: Path, options: Reading) -> Pattern:
    file = TextFile(path)
    if (options.format or _detect(file)) != "mtx":
        raise file.error(1, "only a Matrix Market file has columns and rows to color. Save it by `scipy.io.mmwrite`.")
    _refuse_table_options(path, "mtx", options)
    return mtx.read_pattern(file)._replace(first=1, name=graph_name(path))


def _read_text(file: TextFile, options: Reading) -> Graph:
    name = options.format or _detect(file)
    is_geojson = name == "polygons" and _SIGNATURES["json"].match(file.data)
    if is_geojson or (name not in READERS and options.format and _suffix(file.path) == ".json"):
        name = "json"
    if name not in READERS:
        from hpga_mpi.reading.layouts import choosing
        from hpga_mpi.reading.tabular.notations import to_table

        options = options if name == "table" else structs.replace(options, format=name)
        return choosing.read(to_table(file, options), options)
    _refuse_table_options(file.path, name, options)
    module, function = READERS[name]
    graph: Graph = getattr(import_module(f"{__package__}.{module}"), function)(file, options)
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
