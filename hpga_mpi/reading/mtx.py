"""Matrix Market. Each stored entry off the diagonal is an edge; in a dense array, each nonzero."""

import re

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.graph import Graph, Pattern
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.numbered import read_pairs, whole_numbers, words_of
from hpga_mpi.reading.textfile import TextFile

BANNER = re.compile(rb"(?im)^[ \t]*%%?MatrixMarket\b(.*)")


def read(file: TextFile, options: Reading) -> Graph:
    pattern = read_pattern(file, is_graph=True)
    graph = Graph(Labels.numbered(pattern.shape[0]), pattern.entries, loops_expected=True, repeats_expected=True)
    banner = BANNER.search(file.data, 0, 2**16)
    if banner and b"pattern" not in banner[1].lower():
        graph.unused.append("the entries' values, so that a stored zero is an edge too")
    if graph.num_loops:
        graph.unused.append(f"{count(graph.num_loops, 'value')} on the diagonal")
    return graph


def read_pattern(file: TextFile, *, is_graph: bool = False) -> Pattern:
    """A graph must be square, and needs only the stored half of a symmetric matrix."""
    banner = BANNER.search(file.data, 0, 2**16)
    kind = words_of(banner[1].decode(errors="replace").lower()) if banner else []
    offset, sizes = _read_sizes(file, file.next_line(banner.start()) if banner else 0, 2 if "array" in kind else 3)
    shape, body = (sizes[0], sizes[1]), file.next_line(offset)
    is_mirrored = not {"symmetric", "skew-symmetric", "hermitian"}.isdisjoint(kind)
    if shape[0] != shape[1] and (is_graph or is_mirrored):
        fix = "Mend the header." if is_mirrored else "To color its columns or rows, use --variant columns or rows."
        raise file.error_at(offset, f"the matrix is {shape[0]} by {shape[1]}, not square, so it is not a graph. {fix}")
    limits.check_size(f"{file.path}, line {file.line_number(offset)}", vertices=max(shape))
    if "array" in kind:
        entries = _read_array(file, body, shape, kind, is_mirrored)
    else:
        entries = read_pairs(file, body, max(shape), "", lambda word: word[0] in "%#")
        _check_count(file, sizes[2], len(entries))
        if shape[0] != shape[1] and len(beyond := np.flatnonzero((entries >= shape).any(axis=1))):
            raise file.error_at(offset, f"entry {beyond[0] + 1} lies outside these sizes. Mend it, or the header.")
    return Pattern(shape, np.concatenate([entries, entries[:, ::-1]]) if is_mirrored and not is_graph else entries)


def _read_sizes(file: TextFile, start: int, length: int) -> tuple[int, list[int]]:
    expected = " ".join(["ROWS", "COLUMNS", "ENTRIES"][:length])
    for offset, line in file.lines(start):
        if (words := words_of(line)) and words[0][0] not in "%#":
            sizes = whole_numbers(words)
            if not sizes or len(sizes) != length or min(sizes) < 0:
                raise file.error_at(offset, f"expected `{expected}`, found {quote(line)}. Mend the line.")
            return offset, sizes
    raise file.error_at(len(file.data), f"the file ends before its `{expected}` line. Download it again.")


def _check_count(file: TextFile, stated: int, found: int) -> None:
    if found != stated:
        fix = "It seems cut short: download it again." if found < stated else "Mend the header."
        raise file.error_at(len(file.data), f"the header states {stated} entries, but the file has {found}. {fix}")


def _read_array(file: TextFile, start: int, shape: tuple[int, int], kind: list[str], is_mirrored: bool) -> Ints:
    """Entries go column by column; the symmetric kinds store the lower triangle."""
    nonzero = []
    for offset, line in file.lines(start):
        if (words := line.split()) and words[0][0] != "%":
            try:
                nonzero.append(any(float(word) for word in words))
            except ValueError:
                raise file.error_at(offset, f"expected a number, found {quote(line)}. Mend the line.") from None
    n = shape[0]
    if not is_mirrored:
        _check_count(file, n * shape[1], len(nonzero))
        return np.argwhere(np.reshape(nonzero, shape[::-1]).T).astype(np.int32)
    skipped_diagonals = int("skew-symmetric" in kind)
    _check_count(file, n * (n + 1) // 2 - n * skipped_diagonals, len(nonzero))
    return np.column_stack(np.triu_indices(n, skipped_diagonals)).astype(np.int32)[np.array(nonzero, np.bool_)]
