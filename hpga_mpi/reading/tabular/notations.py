"""A text file as a table: parted by a delimiter, or written as `A - B`, `A -> B`, `A: B C` or `(A, B)`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.reading import delimited
from hpga_mpi.reading.tabular import lists
from hpga_mpi.reading.tabular.table import ARROW, BLOCKS, BRACKETS, COLON, Columns, Table
from hpga_mpi.reading.textfile import TextFile

_SEPARATORS = [
    (ARROW, re.compile(r"\s*(?:<?(?:-{1,2}|={1,2})>|[\u2192\u2194])\s*|\s+(?:-{1,2}|[\u2013\u2014]|<-)(?:\s+|$)")),
    (COLON, re.compile(r":(?:\s+|$)")),
]
# These also stand inside labels, so they count only if what follows them comes first on other lines.
_TIGHT_SEPARATORS = [(COLON, re.compile(":")), (ARROW, re.compile("-{1,2}"))]
_TUPLE = r"\((?:[^()]|\([^()]*\))*\)"
_ITEM = re.compile(rf"""{_TUPLE}|\{{.*\}}|'[^']*'|"[^"]*"|[^\s,;]+""")
_PAIRS = [
    re.compile(r"[({]\s*([^(){},]+),\s*([^(){},]+)[)}]"),
    re.compile(r"(?<![^\s,;\[{])([^\s,;\[{>-]+) ?(?:->|--?|\u2013) ?([^\s,;\]}>.-]+)"),
]


def to_table(file: TextFile, options: Reading) -> Table:
    _drop_full_stops(file)
    name, is_ragged = str(file.path), options.format in ("groups", "neighbors", "roster")
    delimiter = delimited.choose_delimiter(file, options.delimiter, ragged=is_ragged)
    if _is_in_blocks(file, is_roster=options.format == "roster"):
        return Table(name, partial(_read_blocks, file), "line", BLOCKS)
    if options.format in (None, "edgelist") and not options.delimiter and (pair := _find_pair_pattern(file)):
        return Table(name, partial(_read_pairs, file, pair), "line", BRACKETS)
    if not options.delimiter and (notation := _find_notation(delimited.first_lines(file), delimiter)):
        table = Table(name, partial(delimited.split_records, file, notation[1]), "line", notation[0])
    else:
        table = Table(name, partial(delimited.read_rows, file, delimiter), "line", delimiter)
        table.read_numbers = partial(_read_numbers, file)
    table.unfinished_line = -1 if file.has_final_newline else file.data.count(b"\n")
    return table


def _drop_full_stops(file: TextFile) -> None:
    """Where they end most lines, and follow labels that stand elsewhere without them."""
    lines = [line.rstrip() for line in delimited.first_lines(file)]
    stopped = [re.split(r"[\s,;:|]+", line[:-1])[-1] for line in lines if line.endswith(".")]
    if stopped:
        elsewhere = {word for line in lines for word in re.split(r"[\s,;:|]+", line)}
        if 2 * sum(bool(word) and word in elsewhere for word in stopped) > len(stopped) > len(lines) / 2:
            file.data = re.sub(rb"\.[ \t]*\n", b"\n", file.data)
            file.notes.append("skipped the full stops that end the lines")


def _find_pair_pattern(file: TextFile) -> re.Pattern[str] | None:
    """For lines with many pairs, such as `(1,2), (1,3), (2,3)` or `a-b, a-c, b-c`."""
    lines = [line.strip() for line in delimited.first_lines(file) if not line.lstrip().startswith(("#", "%"))]
    for pair in _PAIRS:
        found = [pair.findall(line) for line in lines]
        rests = [pair.sub("", line) for line in lines]
        if max(map(len, found), default=0) < 3 or any(rest.strip(" \t,;.[]{}") for rest in rests):
            continue
        # Parted by spaces alone, such items are the labels of a grid's neighbor lists.
        is_list = len(lines) == 1 or (pair is _PAIRS[0] and any("," in rest for rest in rests))
        pairs = [list(each) for line in found for each in line]
        if _shares_labels(pairs) and (is_list or len(set(map(tuple, pairs))) == len(pairs)):
            return pair
    return None


def _read_pairs(file: TextFile, pair: re.Pattern[str]) -> Iterator[delimited.Row]:
    for number, line in delimited.numbered_lines(file):
        if not line.lstrip().startswith(("#", "%")):
            if rest := pair.sub("", line).strip(" \t\n,;.[]{}"):
                raise file.error(
                    number, f"expected only pairs, as on the lines above, but found {quote(rest)}. Mend it."
                )
            yield from ((number, [_unquote(end.strip()) for end in ends]) for ends in pair.findall(line))


def _is_in_blocks(file: TextFile, *, is_roster: bool) -> bool:
    """Whether each item's list stands on the next line."""
    lines = [line.strip() for line in delimited.first_lines(file)]
    items, used = lines[::2], lines[1::2]
    if not used or len(items) > len(used) or any(map(lists.is_bracketed, items)):
        return False
    if all(map(lists.is_bracketed, used)):
        return True
    is_parted = all(block.strip().count(b"\n") == 1 for block in re.split(rb"\n\s*\n", file.data[: 2**14].strip())[:-1])
    mark = lists.find_mark(used)
    return (
        is_roster
        and bool(mark and used[1:])
        and (not any(mark in item for item in items) or (is_parted and b"\n\n" in file.data.strip()))
    )


def _read_blocks(file: TextFile) -> Iterator[delimited.Row]:
    lines = ((number, line.strip()) for number, line in delimited.numbered_lines(file) if line.strip())
    for number, item in lines:
        yield number, [item.removesuffix(":"), next(lines, (0, ""))[1]]


def _find_notation(records: list[str], delimiter: str) -> tuple[str, Callable[[str], list[str]]] | None:
    lines = [delimited.blank_out(line).strip() for line in records if not line.lstrip().startswith(("#", "%"))]
    if lines and all(re.match(_TUPLE, line) and "," in line.partition(")")[0] for line in lines):
        return BRACKETS, _split_tuples
    if delimiter != " " and _shares_labels([[cell.strip() for cell in line.split(delimiter)] for line in lines]):
        return None
    for name, separator in [*_SEPARATORS, *_TIGHT_SEPARATORS]:
        parted = [separator.split(line) for line in lines]
        # A title, a header or a vertex with no neighbor may stand alone.
        rows = [fields for fields in parted if len(fields) > 1]
        alone = [fields[0] for fields in parted[1:] if len(fields) == 1]
        if not rows or len(alone) > len(rows) or any("#" in fields[0] for fields in rows):
            continue
        is_tight = (name, separator) in _TIGHT_SEPARATORS
        if delimiter == " " and not is_tight:
            # Not a sign or a gap in a column of its own, as in `1 2 -`.
            if name == COLON or 2 * sum(bool(fields[1]) for fields in rows) > len(rows):
                return name, partial(_split_at, separator)
        elif all(len(fields) == 2 for fields in rows):
            items = [[head, tail, *re.split(r"\s*[,;|]\s*", tail), *tail.split()] for head, tail in rows]
            has_one_field = not any(re.search(r"[\s,;|]", line) for line in lines)
            is_list = name == COLON and not is_tight and not any(delimiter in head for head, _ in rows)
            if (_shares_labels(items) and (has_one_field or not is_tight or name == COLON)) or (
                is_list and len({line.count(delimiter) for line in lines}) > 1
            ):
                return name, partial(_split_at, separator)
    return None


def _shares_labels(rows: list[list[str]]) -> bool:
    return not {fields[0] for fields in rows}.isdisjoint(cell for fields in rows for cell in fields[1:] if cell)


def _split_at(separator: re.Pattern[str], line: str) -> list[str]:
    line = line.strip().removesuffix(";")
    hidden = re.sub(r'"[^"]*"', lambda quoted: "x" * len(quoted[0]), line) if '"' in line else line
    cuts = [0, *(at for found in separator.finditer(hidden) for at in found.span()), len(line)]
    return [_unquote(line[start:end].strip()) for start, end in zip(cuts[::2], cuts[1::2], strict=True)]


def _unquote(cell: str) -> str:
    return cell[1:-1] if re.fullmatch(r""" "[^"]*" | '[^']*' """, cell, re.VERBOSE) else cell


def _split_tuples(line: str) -> list[str]:
    """Tuples are labels, as on networkx's grids, unless a line has just one."""
    items = _ITEM.findall(line)
    if len(items) == 1 and items[0].startswith("("):
        items = _ITEM.findall(items[0][1:-1])
    return list(map(_unquote, items))


def _read_numbers(file: TextFile, table: Table, columns: Columns) -> Longs | None:
    """For a large file whose labels are all plain numbers: it goes through the bytes, and makes no rows."""
    data, (offset, _) = file.data, next(islice(file.lines(), table.first_line - 1, None))
    if list(columns) != [0, 1] or data.find(b'"', offset) >= 0:
        return None
    pairs = np.empty((data.count(b"\n", offset), 2), np.int64)
    total, delimiter = 0, 0 if table.delimiter == " " else ord(table.delimiter)
    while True:
        found, offset, has_more = text.read_pairs(data, offset, pairs[total:], low=0, high=2**62, delimiter=delimiter)
        total += found
        if has_more and max(map(len, table.body)) == 2 and not table.is_whole:
            table.unused.append(f"{table.name}: anything after the second cell, which only later rows have")
        if offset == len(data):
            return pairs[:total]
        if not data.startswith((b"# ", b"% "), offset):
            return None
        offset = file.next_line(offset)
