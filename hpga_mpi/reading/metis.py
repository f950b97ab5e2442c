"""METIS: a header `VERTICES EDGES [FMT [NCON]]`, then one row of neighbors for each vertex."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.numbered import whole_numbers, words_of
from hpga_mpi.reading.textfile import TextFile


class _Header(NamedTuple):
    body: int  # The offset of the first row.
    vertices: int
    edges: int
    leading: int  # The sizes and weights that stand before a vertex's neighbors.
    step: int  # 2 when each neighbor is followed by a weight.


def fits(file: TextFile) -> bool:
    """Whether a file with no telling extension is whole and valid METIS."""
    try:
        header = _read_header(file)
        rows = file.data.count(b"\n", header.body) - file.data.count(b"\n%", header.body - 1)
        return header.edges > 0 and rows == header.vertices and not read(file, Reading()).num_loops
    except InputError:
        return False


def read(file: TextFile, options: Reading) -> Graph:
    header = _read_header(file)
    n = header.vertices
    numbers, lengths, offset = text.read_rows(file.data, header.body)
    if offset < len(file.data):
        _, line = next(file.lines(offset))
        raise file.error_at(offset, f"expected whole numbers from 1 up, found {quote(line)}. Mend the line.")
    # An empty row is an isolated vertex, unless every vertex has a filled row without it.
    rows = np.flatnonzero(lengths)
    if not header.leading and len(rows) != n:
        rows = np.arange(rows[-1] + 1 if len(rows) else 0)
    lengths = lengths[rows]

    def refuse(vertex: int, message: str) -> InputError:
        offsets = (offset for offset, line in file.lines(header.body) if not line.lstrip().startswith("%"))
        return file.error_at(next(islice(offsets, rows[vertex], None)), message)

    if len(rows) > n:
        raise refuse(n, f"this row is beyond the header's {n} vertices. Mend the header, or use --format edgelist.")
    if len(bad := np.flatnonzero((lengths < header.leading) | ((lengths - header.leading) % header.step != 0))):
        raise refuse(bad[0], "the row lacks a weight that the header announces. Mend the row or the header.")
    owners = np.repeat(np.arange(len(rows), dtype=np.int32), lengths)
    if header.leading or header.step > 1:
        columns = np.arange(len(numbers)) - (np.cumsum(lengths) - lengths + header.leading)[owners]
        is_neighbor = (columns >= 0) & (columns % header.step == 0)
        owners, numbers = owners[is_neighbor], numbers[is_neighbor]
    if len(bad := np.flatnonzero((numbers < 1) | (numbers > n))):
        raise refuse(owners[bad[0]], f"vertex {numbers[bad[0]]} is outside the header's 1 to {n}. Mend the row.")
    graph = Graph(Labels.numbered(n), np.column_stack([owners, (numbers - 1).astype(np.int32)]))
    graph.notes = [note for note in graph.notes if "repeated" not in note]  # The format lists each edge twice.
    listed = len(numbers) - graph.num_loops
    if (header.leading and len(rows) < n) or (listed // 2 != header.edges and len(numbers) // 2 != header.edges
                                              and listed + 2 * graph.num_loops != 2 * header.edges):  # fmt: skip
        raise file.error_at(
            len(file.data),
            f"the header states {n} vertices and {header.edges} edges, but the file has {len(rows)} rows and "
            f"{listed // 2} edges. If it is cut short, download it again; if it is not METIS, use --format.",
        )
    if listed < 2 * graph.num_edges:
        listed_by = np.bincount(owners, minlength=n)
        vertex = int(np.flatnonzero(listed_by < graph.adjacency.degrees)[0]) if not graph.num_loops else 0
        raise refuse(
            min(vertex, len(rows) - 1),
            f"vertex {vertex + 1} is listed by a neighbor that it does not list. Check for a missing or stray row.",
        )
    return graph


def _read_header(file: TextFile) -> _Header:
    for offset, line in islice(file.lines(), 10_000):
        words = words_of(line)
        if not words or not words[0][0].isdigit():  # A comment or a title.
            continue
        counts = whole_numbers(words)
        flags = words[2].zfill(3) if len(words) > 2 else "000"
        if not counts or not 2 <= len(counts) <= 4 or min(counts) < 0 or len(flags) > 3 or flags.strip("01"):
            raise file.error_at(offset, f"expected `VERTICES EDGES [FMT [NCON]]`, found {quote(line)}. Mend the line.")
        limits.check_size(f"{file.path}, line {file.line_number(offset)}", vertices=counts[0])
        weights = min(max(1, counts[3]), 2**31) if len(counts) > 3 else 1
        leading = int(flags[0]) + int(flags[1]) * weights
        return _Header(file.next_line(offset), counts[0], counts[1], leading, 1 + int(flags[2]))
    raise file.error(1, "found no `VERTICES EDGES` line. If this is not METIS, name its format with --format.")
