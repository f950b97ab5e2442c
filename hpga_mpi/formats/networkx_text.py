"""GML, graph6 and sparse6, which networkx parses."""

from __future__ import annotations

import re

import numpy as np

from hpga_mpi.formats import nested
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model import limits
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels, labels_or_ids
from hpga_mpi.model.settings import Reading

GML = re.compile(rb"(?m)^[ \t]*graph\s*\[(?=\s*(\]|#|\w+\s+[^\s=]))")
_GRAPH6 = re.compile(rb"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)")


def read_gml(file: TextFile, options: Reading) -> Graph:
    import networkx

    from hpga_mpi.formats.objects import from_networkx

    nested.check(file, "GML")
    # Unless it is told of a multigraph, networkx refuses a repeated edge.
    text = re.sub(rb"(?m)^[ \t]*multigraph\s+\d", b"", file.data)
    text = GML.sub(lambda found: found[0] + b" multigraph 1 ", text, count=1)
    try:
        parsed = networkx.parse_gml(text.decode(), label=None)
    except (networkx.NetworkXError, ValueError, TypeError, AttributeError, LookupError) as error:
        line = re.search(r"at \((\d+), \d+\)", str(error))
        cause = ascii(str(error)[:120])[1:-1]
        raise file.error(
            int(line[1]) if line else 1, f"the GML is malformed or cut short ({cause}). Export it again."
        ) from None
    graph = from_networkx(parsed, options, str(file.path))
    names = [data.get("label", data.get("name")) for _, data in parsed.nodes(data=True)]
    graph.names = Labels(labels_or_ids(names, parsed))
    return graph


def _count_vertices(code: bytes) -> tuple[int, int]:
    """Return the number of vertices, and the bytes that say it."""
    start, end = (2, 8) if code.startswith(b"~~") else (1, 4) if code.startswith(b"~") else (0, 1)
    return sum((byte - 63) << 6 * at for at, byte in enumerate(reversed(code[start:end]))), end


def _has_right_length(code: bytes) -> bool:
    n, start = _count_vertices(code)
    return len(code) == start + (n * (n - 1) // 2 + 5) // 6


def is_graph6(data: bytes) -> bool:
    if not (found := _GRAPH6.match(data)) or data[found.end() : found.end() + 1] != b"\n":
        return False
    return data.startswith(b">>") or bool(found[1]) or _has_right_length(found[2])


def read_graph6(file: TextFile, options: Reading) -> Graph:
    import networkx

    lines = file.data.split()
    if len(lines) > 1 and all(map(_GRAPH6.fullmatch, lines[:2])):
        raise file.error(2, f"the file holds {len(lines)} graphs, one a line. Save the line that you mean as a file.")
    found = _GRAPH6.fullmatch(lines[0]) if len(lines) == 1 else None
    if not found or not (found[1] or _has_right_length(found[2])):
        raise file.error(1, "this is not graph6, or it is cut short. Export it again.")
    n, start = _count_vertices(found[2])
    limits.check_size(f"{file.path}, line 1", vertices=n * (5 if found[1] else 1), edges=6 * len(found[2]))
    if found[1]:
        try:
            edges = np.array(list(networkx.from_sparse6_bytes(b":" + found[2]).edges()), np.int32).reshape(-1, 2)
        except (networkx.NetworkXError, ValueError, IndexError):
            raise file.error(1, "this is not sparse6, or it is cut short. Export it again.") from None
    else:  # Six bits a byte, down each column of the upper triangle. networkx would take a Python loop for each bit.
        bits = np.unpackbits(np.frombuffer(found[2], np.uint8)[start:, None] - 63, axis=1)[:, 2:].ravel()
        places, columns = np.flatnonzero(bits[: n * (n - 1) // 2]), np.cumsum(np.arange(n))
        later = np.searchsorted(columns, places, side="right")
        edges = np.column_stack([places - columns[later - 1], later]).astype(np.int32)
    return Graph(Labels.numbered(n, first=0), edges)
