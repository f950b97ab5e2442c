"""The DIMACS formats, as text (`.col`) and binary (`.col.b`), and those of PACE and the shortest-path challenge."""

import math
import re
from contextlib import suppress
from io import SEEK_END, BufferedIOBase
from itertools import islice
from pathlib import Path

import numpy as np

from hpga_mpi._ext import dense
from hpga_mpi.common import limits, shared_pages
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Adjacency, Floats, Ints, MatrixAdjacency, suits_matrix
from hpga_mpi.problem.graph import SHOWN_EDGES, Graph, Weights
from hpga_mpi.problem.labels import Labels
from hpga_mpi.problem.source import Bundle
from hpga_mpi.reading.numbered import read_pairs, whole_numbers, words_of
from hpga_mpi.reading.textfile import TextFile

# By the problem that the `p` line names, the word that starts an edge's line.
_TAGS = {
    **dict.fromkeys(["edge", "edges", "col", "band"], "e"),
    **dict.fromkeys(["sp", "max", "min", "asn"], "a"),
    **dict.fromkeys(["tw", "td", "tdp", "ds", "vc", "cep", "tww"], ""),
}
SIGNATURE = re.compile(rf"(?im)^[ \t]*p[ \t]+({'|'.join(_TAGS)})[ \t]+\d+[ \t]+\d".encode())
_DEMAND_LINES = "the `n` lines"
_PREAMBLE_LENGTH = re.compile(rb" *(\d{1,9}) *\n(?=[cp]\s)")


def read(file: TextFile, options: Reading) -> Graph:
    if options.format and not re.search(rb"(?im)^\W*p\b", file.data) and re.search(rb"(?im)^[ea]\s", file.data):
        return _read_without_header(file)
    offset, num_vertices, stated, tag = _read_header(file)
    if not tag and re.search(rb"\ne[ \t]", file.data[offset : offset + 2**12]):
        tag = "e"
    edges = read_pairs(file, file.next_line(offset), num_vertices, tag, _is_ignored)
    is_band = bool(re.match(rb"(?i)\W*p\W+band", file.data[offset : offset + 80]))
    has_gaps = is_band or options.weights_use == "needed"
    graph = Graph(Labels.numbered(num_vertices), edges, loops_expected=is_band)
    graph.unused += _passed_over(file, offset, "" if has_gaps else tag)
    if has_gaps:
        graph.weights = Weights(edges, _read_weights(file, file.next_line(offset), tag))
    if is_band:
        graph.implied = {"separation": True}
        if graph.num_loops:
            graph.unused.append(count(graph.num_loops, "self-loop"))
    if _DEMAND_LINES in graph.unused or b"\nn" in file.data:
        graph.bundles["demands"] = _read_demands(file, graph, edges, is_band=is_band)
    if not _is_complete(stated, len(edges), graph):
        found = len(edges) if len(edges) < stated else graph.num_edges
        raise file.error_at(
            len(file.data),
            f"the header states {stated} edges, but the file ends after {found}. "
            "It seems cut short: download it again, or mend the header.",
        )
    return graph


def _read_demands(file: TextFile, graph: Graph, edges: Ints, *, is_band: bool) -> Bundle:
    """`n V D` is a demand, and in a `p band` file `e V V G` a spacing."""
    rows: dict[int, dict[str, int]] = {}
    for line in re.finditer(rb"(?im)^[ \t]*n\b.*", file.data):
        vertex, demand, *more = [*(whole_numbers(words_of(line[0].decode())[1:]) or []), 0, 0]
        if not (0 < vertex <= graph.num_vertices and demand > 0 and len(more) == 2) or vertex in rows:
            fault = (
                f"expected `n VERTEX DEMAND` once for a vertex, with a demand from 1, found {quote(line[0].decode())}"
            )
            return Bundle({}, {}, [], fault=str(file.error_at(line.start(), f"{fault}. Mend the line.")))
        rows[vertex] = {"demand": demand}
    if not rows:
        return Bundle({}, {}, [], fault=f"{file.path} has no `n VERTEX DEMAND` lines. Leave out --demands.")
    used, hint = [_DEMAND_LINES], ""
    if is_band and graph.weights:
        is_loop = edges[:, 0] == edges[:, 1]
        for vertex, gap in sorted(zip(edges[is_loop, 0].tolist(), graph.weights.values[is_loop].tolist(), strict=True)):
            rows.setdefault(vertex + 1, {})["spacing"] = math.ceil(gap)
        used.append(count(graph.num_loops, "self-loop"))
        hint = "the cells' demands in the `n` lines: each cell gets just one channel, unless you add --demands"
    return Bundle({"vertices": {vertex: {"demand": 1} | row for vertex, row in rows.items()}}, {}, used, hint)


def _passed_over(file: TextFile, offset: int, tag: str) -> list[str]:
    start = file.data[offset : offset + 2**16]
    unused = [f"the `{letter}` lines" for letter in "ndvx" if f"\n{letter} ".encode() in start + file.data[-(2**16) :]]
    has_third = tag and re.search(rf"(?m)^{tag}[ \t]*\d+[ \t]+\d+[ \t]+[-\d]".encode(), start)
    return [*unused, "the numbers after the edges' ends"] if has_third else unused


def _read_weights(file: TextFile, start: int, tag: str) -> Floats:
    """The third number of each edge's line. A large file that is laid out plainly takes one pattern."""
    lines = re.findall(
        rb"(?im)^[ \t]*" + tag.encode() + rb"[ \t]+\d+[ \t]+\d+[ \t]+([1-9]\d{0,8})[ \t]*$", file.data[start:]
    )
    if len(lines) == file.data.count(b"\n", start):
        return np.array(lines).astype(np.float64)
    from hpga_mpi.reading.weights import read_weights

    rows = [(offset, words_of(line)) for offset, line in file.lines(start)]
    rows = [(offset, words[2 + bool(tag) :]) for offset, words in rows if words and not _is_ignored(words[0].lower())]
    for offset, numbers in rows:
        if len(numbers) != 1 or not numbers[0].strip("0."):
            fix = "Give gaps with a cost as a table for --pairs" if numbers[1:] else "Mend the line"
            raise file.error_at(offset, f"expected two vertices and then just a gap above 0. {fix}.")
    return read_weights([gap for _, (gap,) in rows], lambda at: f"{file.path}, line {file.line_number(rows[at][0])}")


def _is_ignored(word: str) -> bool:
    """Comments, and the lines for vertices' weights, geometry and parameters."""
    return word[0] in "c#%" or word in ("n", "d", "v", "x")


def _read_without_header(file: TextFile) -> Graph:
    tag = "e" if re.search(rb"(?im)^e\s", file.data) else "a"
    edges = read_pairs(file, 0, limits.MAX_VERTICES, tag, _is_ignored)
    limits.check_size(f"{file.path}, line 1", vertices=(n := int(edges.max(initial=-1)) + 1))
    file.notes.append(f"there is no `p edge` line, so the vertices are 1 to {n}")
    return Graph(Labels.numbered(n), edges)


def _is_complete(stated: int, listed: int, graph: Graph) -> bool:
    """Published headers count the lines, the distinct edges, or each of those twice."""
    distinct, loops = graph.num_edges, graph.num_loops
    if listed in (stated, 2 * stated) or distinct + loops >= stated:
        return True
    # A file that lists each edge twice and is cut in the middle has repeats; one that counts twice has none.
    return listed == distinct + loops and stated - 2 * distinct in (0, loops, 2 * loops)


def _read_header(file: TextFile) -> tuple[int, int, int, str]:
    """Return the offset of the `p` line, its two counts, and the word that starts an edge."""
    for offset, line in file.lines():
        words = words_of(line.lower())
        if words[:1] == ["p"]:
            counts = whole_numbers(words[2:4])
            if not counts or len(counts) < 2 or min(counts) < 0 or words[1] not in _TAGS:
                raise file.error_at(offset, f"expected `p edge VERTICES EDGES`, found {quote(line)}. Mend the line.")
            limits.check_size(f"{file.path}, line {file.line_number(offset)}", vertices=counts[0])
            return offset, counts[0], counts[1], _TAGS[words[1]]
        if words[:1] == ["e"]:
            raise file.error_at(
                offset,
                "an edge comes before the `p edge VERTICES EDGES` line. Add that line above, or use --format dimacs.",
            )
    raise file.error(1, "found no `p edge VERTICES EDGES` line. If this is not DIMACS, name its format with --format.")


def is_binary(data: bytes) -> bool:
    match = _PREAMBLE_LENGTH.match(data)
    return bool(match and SIGNATURE.search(data, match.end(), match.end() + int(match[1])))


def is_binary_file(path: Path) -> bool:
    """Whether it can be read as it lies on disk, a row at a time."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return is_binary(file.read(2**16))
    return False


def read_binary(path: Path, stream: BufferedIOBase) -> Graph:
    """After the preamble, row i of the lower triangle takes i // 8 + 1 bytes, high bit first."""
    first_line = stream.readline()
    preamble = TextFile(path, first_line + stream.read(int(first_line)))
    _, n, _, _ = _read_header(preamble)
    start = stream.tell()
    where = f"{path}, line {preamble.line_number(start) + 1}"
    expected, found = n + 4 * (n // 8) * (n // 8 - 1) + (n % 8) * (n // 8), stream.seek(0, SEEK_END) - start
    if found < expected or (stream.seek(start + expected) and stream.read().strip()):
        raise InputError(
            f"{where}: {n} vertices take {expected} bytes of bits, but there are {found}. "
            "The file seems cut short or damaged: download it again."
        )
    limits.check_matrix(where, n)
    stream.seek(start)
    bits, loops = dense.from_triangle(n, stream, shared_pages.zeros)
    adjacency: Adjacency = MatrixAdjacency(bits)
    if not suits_matrix(n, adjacency.num_edges):
        limits.check_size(where, edges=adjacency.num_edges)
        adjacency = Adjacency(adjacency.starts, adjacency.ends, adjacency.neighbors)
    earlier = ((v, adjacency.neighbors_of(v)) for v in range(n))
    first = islice(((v, u) for v, neighbors in earlier for u in neighbors[neighbors < v].tolist()), SHOWN_EDGES)
    edges = np.array([*first, *[(0, 0)] * loops], np.int32).reshape(-1, 2)
    return Graph(Labels.numbered(n), edges, adjacency=adjacency)
