"""Writing CSV that a spreadsheet opens as it was written."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.labels import Labels, StringLabels

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def defuse(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + cell if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell


def restore(cell: str) -> str:
    """Undo `defuse`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def format_rows(rows: Iterable[Iterable[object]]) -> bytes:
    format_cell = lru_cache(2**16, typed=True)(_format_cell)  # In a list of edges, the labels repeat.
    return encode_lines(",".join(map(format_cell, row)) + "\n" for row in rows)


def format_line(row: Iterable[object]) -> str:
    return ",".join(map(_format_cell, row)) + "\n"


def encode_lines(lines: Iterable[str]) -> bytes:
    """A spreadsheet needs a byte-order mark to see that accents are UTF-8."""
    whole = "".join(lines)
    return whole.encode("ascii" if whole.isascii() else "utf-8-sig", errors="backslashreplace")


def _format_cell(value: object) -> str:
    if type(value) is int:
        return str(value)
    cell = "" if value is None else defuse(str(value))
    # Also quoted: what other locales take for a delimiter, and what `read_rows` takes for a comment.
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^\s*[#%]', cell) else cell


def format_coloring(labels: Labels, colors: Ints) -> bytes:
    if isinstance(labels, StringLabels):
        endings = np.array([b",%d\n" % color for color in range(colors.max() + 1)])[colors, None].view(np.uint8)
        return b"vertex,color\n" + np.hstack([labels.rows, endings]).tobytes().translate(None, b"\0")
    if isinstance(labels.values, np.ndarray):
        return b"vertex,color\n" + text.format_pairs(labels.values, colors, b"", ord(","))
    rows = zip(labels.cells_of(np.arange(len(colors))), colors.tolist(), strict=True)
    return format_rows([(*labels.heading, "color"), *((*cells, color) for cells, color in rows)])
