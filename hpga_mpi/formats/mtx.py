"""Matrix Market. Each stored entry off the diagonal is an edge; in a dense array, each nonzero."""

from __future__ import annotations

import re

import numpy as np

from hpga_mpi.formats.numbered import read_pairs, whole_numbers, words_of
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading

BANNER = re.compile(rb"(?im)^[ \t]*%%?MatrixMarket\b(.*)")


def read(file: TextFile, options: Reading) -> Graph:
    banner = BANNER.search(file.data, 0, 2**16)
    kind = words_of(banner[1].decode(errors="replace").lower()) if banner else []
    offset, sizes = _read_sizes(file, file.next_line(banner.start()) if banner else 0, 2 if "array" in kind else 3)
    n = sizes[0]
    if n != sizes[1]:
        raise file.error_at(offset, f"the matrix is {n} by {sizes[1]}, not square, so it is not a graph.")
    limits.check_size(f"{file.path}, line {file.line_number(offset)}", vertices=n)
    if "array" in kind:
        edges = _read_array(file, file.next_line(offset), n, kind)
    else:
        edges = read_pairs(file, file.next_line(offset), n, "", lambda word: word[0] in "%#")
        _check_count(file, sizes[2], len(edges))
    return Graph(Labels.numbered(n), edges, loops_expected=True)


def _read_sizes(file: TextFile, start: int, count: int) -> tuple[int, list[int]]:
    expected = " ".join(["ROWS", "COLUMNS", "ENTRIES"][:count])
    for offset, line in file.lines(start):
        if (words := words_of(line)) and words[0][0] not in "%#":
            sizes = whole_numbers(words)
            if not sizes or len(sizes) != count or min(sizes) < 0:
                raise file.error_at(offset, f"expected `{expected}`, found {quote(line)}. Mend the line.")
            return offset, sizes
    raise file.error_at(len(file.data), f"the file ends before its `{expected}` line. Download it again.")


def _check_count(file: TextFile, stated: int, found: int) -> None:
    if found != stated:
        fix = "It seems cut short: download it again." if found < stated else "Mend the header."
        raise file.error_at(len(file.data), f"the header states {stated} entries, but the file has {found}. {fix}")


def _read_array(file: TextFile, start: int, n: int, kind: list[str]) -> Ints:
    """Entries go column by column; the symmetric kinds store the lower triangle."""
    nonzero = []
    for offset, line in file.lines(start):
        if (words := line.split()) and words[0][0] != "%":
            try:
                nonzero.append(any(float(word) for word in words))
            except ValueError:
                raise file.error_at(offset, f"expected a number, found {quote(line)}. Mend the line.") from None
    if "general" in kind:
        _check_count(file, n * n, len(nonzero))
        return np.argwhere(np.reshape(nonzero, (n, n))).astype(np.int32)
    skipped_diagonals = int("skew-symmetric" in kind)
    _check_count(file, n * (n + 1) // 2 - n * skipped_diagonals, len(nonzero))
    return np.column_stack(np.triu_indices(n, skipped_diagonals)).astype(np.int32)[np.array(nonzero, np.bool_)]
