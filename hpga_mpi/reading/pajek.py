"""Pajek's `.net`. networkx is not used: it drops the lists of neighbors, and vertices that have no line."""

import re

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, labels_or_ids
from hpga_mpi.reading.delimited import split_on_blanks
from hpga_mpi.reading.numbered import whole_numbers
from hpga_mpi.reading.textfile import TextFile

SIGNATURE = re.compile(rb"(?im)^[ \t]*\*vertices[ \t]+\d")
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read(file: TextFile, options: Reading) -> Graph:
    section, n, matrix_row = "", None, 0
    names: dict[int, str] = {}
    edges: list[tuple[int, int]] = []

    def vertices(offset: int, words: list[str]) -> list[int]:
        numbers = whole_numbers(words)
        if not numbers or not all(1 <= number <= (n or 0) for number in numbers):
            raise file.error_at(
                offset, f"expected vertices from 1 to {n}, found {quote(' '.join(words))}. Mend the line."
            )
        return [number - 1 for number in numbers]

    for offset, line in file.lines():
        if not (words := split_on_blanks(line)) or words[0].startswith(("%", "#")):
            continue
        if words[0].startswith("*"):
            is_partition = section in ("*partition", "*vector", "*permutation", "*cluster")
            section, matrix_row = "*values" if is_partition else words[0].lower(), 0
            if section == "*vertices":
                sizes = whole_numbers(words[1:2])
                if n is not None or not sizes or sizes[0] < 0:
                    raise file.error_at(offset, "expected one network, with one `*Vertices N` line. Keep one.")
                limits.check_size(f"{file.path}, line {file.line_number(offset)}", vertices=(n := sizes[0]))
        elif section == "*vertices":
            names[vertices(offset, words[:1])[0]] = "".join(words[1:2])
        elif section == "*matrix":
            if len(words) != n or matrix_row == n or not all(re.fullmatch(r"[-+\d.eE]+", word) for word in words):
                raise file.error_at(offset, f"expected {n} rows of {n} numbers in the matrix. Mend the line.")
            edges += [(matrix_row, at) for at, word in enumerate(words) if word.strip("+-0.")]
            matrix_row += 1
        elif section in _EDGE_SECTIONS:
            first, *others = vertices(offset, words if section.endswith("list") else [*words, ""][:2])
            edges += [(first, other) for other in others]
    if n is None:
        raise file.error(1, "found no `*Vertices N` line. If this is not Pajek, name its format with --format.")
    if (section == "*vertices" and 0 < len(names) < n) or (section == "*matrix" and matrix_row < n):
        raise file.error_at(len(file.data), "the file ends too soon. It seems cut short: export it again.")
    labels = Labels(labels_or_ids(list(map(names.get, range(n))), range(1, n + 1))) if names else Labels.numbered(n)
    return Graph(labels, np.array(edges, np.int32).reshape(-1, 2))
