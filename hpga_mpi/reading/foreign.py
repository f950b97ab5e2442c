"""What is known and refused: other formats, each with a way to convert it, and options that a format cannot use."""

import re
from pathlib import Path

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph

_ONLY_FOR = {"touch": ("polygons", "maps"), "tolerance": ("polygons", "maps"), "radius": ("points", "tables of points")}
_CHECK = "Check that it is the right file."
_BY_NETWORKX = "Load it with `networkx.{}`, and save it with `networkx.write_graphml`."
_BY_IGRAPH = "Load it with `igraph.Graph.Read_{}`, and save it with its `write_graphml`."
_BY_GEPHI = "Open it in Gephi or yEd, and export it as GraphML."
_BY_PANDAS = "Load it with `pandas.{}`, and save the table with `to_csv(index=False)`."
_BY_SCIPY = "Load it with `{}`, and save the matrix with `scipy.io.mmwrite`."
MAP = "Name the `.shp` file, with its `.dbf` and `.shx` beside it."

_BINARY = [
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP", "a picture", _CHECK),
    (rb"%PDF-", "a PDF document", _CHECK),
    (rb".{257}ustar[\0 ]", "a tar archive", "Unpack it with `tar -xf`, and name the graph's file."),
    (rb"\0\0\x27\x0a", "a shapefile", MAP),
    (rb"PK\x03\x04.{26,300}?\.npy", "a NumPy archive", _BY_SCIPY.format("scipy.sparse.load_npz")),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a zip archive or a workbook", "Unpack it, or save the sheet as CSV."),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", "Unpack it first."),
    (rb"\x93NUMPY", "a NumPy array", "Load it with `numpy.load`, and save it with `numpy.savetxt`."),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _BY_SCIPY.format("scipy.io.loadmat")),
    (rb"PAR1[\0-\x1f]", "a Parquet file", _BY_PANDAS.format("read_parquet")),
    (rb"ARROW1\0", "an Arrow file", _BY_PANDAS.format("read_feather")),
    (rb"\x89HDF", "an HDF5 file", _BY_PANDAS.format("read_hdf")),
    (rb"SQLite format 3\0", "an SQLite database", "Export the table with `sqlite3 -csv -header`."),
    (rb"\x80[\x02-\x05]", "a Python pickle", "Load it in Python, and pass the graph to `hpga_mpi.color`."),
    (rb"(RD[AX]\d\n)?X\n\0\0\0", "an R data file", "Load it in R, and save the table with `write.csv`."),
]
_TEXT = [
    (rb"(?i)\A\s*<(!doctype html|html)", "a web page, not a graph", "Download the raw file."),
    (rb"\Aversion https://git-lfs", "a Git LFS pointer, not a graph", "Get the file with `git lfs pull`."),
    (
        rb'(?im)(?:^|\*/)[ \t]*(strict\s+)?(di)?graph\b\s*("[^"\n]*"|[\w.]+)?\s*\{(?![\'}])',
        "Graphviz's DOT format",
        "Convert it with Graphviz's `gv2gml`, or load it with `networkx.nx_pydot.read_dot`.",
    ),
    (rb"(?m)^p w?cnf \d", "a SAT formula in DIMACS CNF, not a graph", _CHECK),
    (rb"(?m)^p hs \d", "a PACE hypergraph", "Remove its `p` and `c` lines, and read it with --format groups."),
    (rb"(?m)^LEDA\.GRAPH", "the LEDA format", _BY_NETWORKX.format("read_leda")),
    (rb"(?i)\Anodedef>", "the GDF format", _BY_GEPHI),
    (rb"(?i)\Adl[\s,]+n\s*=", "UCINET's DL format", _BY_IGRAPH.format("DL")),
    (rb"\A\(tlp ", "Tulip's TLP format", _BY_GEPHI),
    (rb"(?i)\A\*node data", "the VNA format", _BY_GEPHI),
    (rb"(?m)^(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION", "the TSPLIB format", "Save its edges as a list of pairs."),
    (
        rb"(?m)^[RCPIrcpi][SUHZRsuhzr][AEae] {8,}\d+ +\d+ +\d",
        "a Harwell-Boeing matrix",
        _BY_SCIPY.format("scipy.io.hb_read"),
    ),
    (rb"\A\s*<\?xml", "XML, but neither GraphML nor GEXF", "Export the graph as GraphML."),
]
_BY_SUFFIX = {
    ".tgf": ("the Trivial Graph Format", _BY_GEPHI),
    ".lgl": ("the LGL format", _BY_IGRAPH.format("Lgl")),
    ".gal": ("a GAL weights file", "Load it with `libpysal.io.open`, and pass it to `hpga_mpi.color`."),
    ".dbf": ("a shapefile's table", MAP),
    ".d6": ("the digraph6 format", "Convert it to graph6 with nauty's `underlyingg`."),
}


def refusal(path: Path | str, kind: str, advice: str) -> InputError:
    return InputError(f"{path}, line 1: this is {kind}. {advice}")


def refuse_binary(path: Path, data: bytes) -> None:
    for magic, kind, advice in _BINARY:
        if re.match(magic, data, re.DOTALL):
            raise refusal(path, f"not text but {kind}", advice)


def refuse_text(path: Path, suffix: str, data: bytes) -> None:
    for signature, kind, advice in _TEXT:
        if re.search(signature, data[: 2**14]):
            raise refusal(path, kind, advice)
    if suffix in _BY_SUFFIX:
        raise refusal(path, *_BY_SUFFIX[suffix])


def refuse_idle_options(graph: Graph, options: Reading, where: str) -> None:
    for key, (layout, kind) in _ONLY_FOR.items():
        if getattr(options, key) is not None and graph.format != layout:
            raise InputError(f"{where}: --{key} is for {kind}, but this is read as {graph.format}. Leave it out.")
