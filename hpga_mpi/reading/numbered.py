"""What DIMACS and Matrix Market share: lines that pair two vertices numbered from 1."""

import re
from collections.abc import Callable

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.reading.textfile import TextFile


def words_of(line: str) -> list[str]:
    """A line's words, also after a trip through a spreadsheet."""
    return re.findall(r'[^\s,;"]+', line)


def whole_numbers(words: list[str]) -> list[int] | None:
    return [int(word) for word in words] if all(re.fullmatch(r"[+-]?[0-9]{1,40}", word) for word in words) else None


def read_pairs(file: TextFile, offset: int, num_vertices: int, tag: str, is_ignored: Callable[[str], bool]) -> Ints:
    """Read the rest of the file as `[tag] u v ...` lines, and return the pairs counted from 0."""
    pairs = np.empty((file.data.count(b"\n", offset), 2), np.int32)
    total = 0
    while True:
        found, offset, _ = text.read_pairs(
            file.data, offset, pairs[total:], low=1, high=num_vertices, tag=ord(tag or "\0")
        )
        total += found
        if offset == len(file.data):
            pairs[:total] -= 1
            return pairs[:total]
        _, line = next(file.lines(offset))
        if (words := words_of(line)) and not is_ignored(words[0].lower()):
            pairs[total] = _parse_pair(file, offset, line, num_vertices, tag)
            total += 1
        offset = file.next_line(offset)


def _parse_pair(file: TextFile, offset: int, line: str, num_vertices: int, tag: str) -> list[int]:
    words = words_of(line)
    pair = whole_numbers(words[1:3] if tag else words[:2])
    if not pair or len(pair) < 2 or (tag and words[0].lower() != tag):
        is_last = file.next_line(offset) == len(file.data)
        fix = "The file seems cut short: download it again." if is_last else "Mend or remove the line."
        raise file.error_at(
            offset, f"expected `{f'{tag} 1 2'.strip()}` (two vertex numbers), found {quote(line)}. {fix}"
        )
    for vertex in pair:
        if vertex < 1:
            raise file.error_at(offset, f"index {vertex} is not a vertex: numbers start at 1. Renumber them.")
        if vertex > num_vertices:
            raise file.error_at(
                offset, f"vertex {vertex} is beyond the header's {num_vertices} vertices. Mend the line or the header."
            )
    return pair
