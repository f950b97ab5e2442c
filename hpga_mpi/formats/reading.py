"""Reading graphs: one module per format, and the choice between them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path

from hpga_mpi.formats import dimacs, edgelist, graphml, groups, metis, mtx
from hpga_mpi.formats.textfile import COMPRESSED_SUFFIXES, TextFile, read_bytes
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import find_lookalikes
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.schema import build
from hpga_mpi.model.settings import Reading

READERS: dict[str, Callable[[TextFile, Reading], Graph]] = {
    "dimacs": dimacs.read,
    "edgelist": edgelist.read,
    "enrollments": groups.read_enrollments,
    "graphml": graphml.read,
    "groups": groups.read,
    "metis": metis.read,
    "mtx": mtx.read,
}
SUFFIXES = {
    **dict.fromkeys([".col", ".clq", ".dimacs", ".b"], "dimacs"),
    **dict.fromkeys([".csv", ".tsv", ".edges", ".edgelist", ".el"], "edgelist"),
    **dict.fromkeys([".graphml", ".xml"], "graphml"),
    **dict.fromkeys([".stu", ".groups"], "groups"),
    **dict.fromkeys([".graph", ".mgraph", ".metis"], "metis"),
    **dict.fromkeys([".mtx", ".mm"], "mtx"),
}
_SIGNATURES = {"mtx": mtx.BANNER, "graphml": graphml.ROOT, "dimacs": dimacs.SIGNATURE}


def read_graph(
    path: str | os.PathLike[str], format: str | None = None, *, header: bool | None = None, delimiter: str | None = None
) -> Graph:
    r"""Read a graph file, which may be compressed with gzip, bzip2 or xz.

    Args:
        path: The file.
        format: `dimacs`, `edgelist`, `mtx`, `metis`, `groups`, `enrollments` or `graphml`.
        header: Whether a table's first row names its columns.
        delimiter: `comma`, `semicolon`, `tab`, `pipe` or `space`. These three are detected unless given.

    Raises:
        InputError: The file is missing or malformed.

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
    return read(Path(path), build(Reading, {"format": format, "header": header, "delimiter": delimiter}))


def read(path: Path, options: Reading) -> Graph:
    data = read_bytes(path)
    if options.format in (None, "dimacs") and dimacs.is_binary(data):
        graph = dimacs.read_binary(path, data)
        graph.format = "dimacs"
    else:
        file = TextFile(path, graphml.recode(path, data))
        del data
        name = options.format or _detect(file)
        graph = READERS[name](file, options)
        graph.format = name
        if isinstance(labels := graph.names.values, list) and (pair := find_lookalikes(labels)):
            file.warnings.append(
                f"{path}: {quote(pair[0])} and {quote(pair[1])} are two vertices. If they are one, write them alike."
            )
        graph.notes[:0] = file.notes
        graph.warnings[:0] = file.warnings
    graph.name = graph_name(path)
    return graph


def graph_name(path: Path) -> str:
    path = _without_compression(path)
    return re.sub(r"(?i)\.(col|clq)\.b$", r".\1", path.name).rsplit(".", 1)[0] or "graph"


def format_by_suffix(path: Path) -> str | None:
    return SUFFIXES.get(_without_compression(path).suffix.lower())


def _without_compression(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def _detect(file: TextFile) -> str:
    """What the content declares comes first, since extensions are often wrong."""
    for name, signature in _SIGNATURES.items():
        if signature.search(file.data, 0, 2**16):
            return name
    if re.match(rb"(?i)\s*<(!doctype html|html)", file.data):
        raise file.error(1, "this is a web page, not a graph. Download the raw file.")
    return format_by_suffix(file.path) or ("metis" if metis.fits(file) else "edgelist")
