"""Telling a table's title and header from its data.

Taking an edge for a header would lose a constraint, so a row is data unless there is evidence.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model.phrases import quote

SAMPLE_ROWS = 2000
_MOST_TITLES = 8
_SOURCE = re.compile(r"(source|src|from|start|origin|tail)(node|vertex)?(id)?")
_TARGET = re.compile(r"(target|dst|dest|destination|to|end|head)(node|vertex)?(id)?")
_COLUMN_NAME = re.compile(
    r"(first|second|other)?(node|vertex|id|exam|course|module|class|student|item|name|event|label|group|person"
    r"|left|right|first|second|clash|clasheswith|conflict|conflictswith|neighbou?r)s?(id|code|no|number|name)?[12ab]?"
)


class Heading(NamedTuple):
    rows: int  # How many rows stand above the data.
    names: list[str]  # The header's fields in lower case without punctuation; empty if there is none.


def find_heading(file: TextFile, sample: list[Row], stated: bool | None) -> Heading:
    """Find the header among the first rows, and note in `file` what is skipped."""
    if stated is False:
        return Heading(0, [])
    filled = [sum(map(bool, row.fields)) for row in sample[: _MOST_TITLES + 1]]
    first = next((at for at, size in enumerate(filled) if size > 1), 0)
    candidates = [at for at, size in enumerate(filled) if size > 1 and _is_header(sample, at, first)]
    if candidates or (stated and sample):
        at = candidates[-1] if candidates else first
        skipped = ", ".join(quote(" ".join(row.fields)) for row in sample[: at + 1])
        file.notes.append(f"skipped {skipped} as the header")
        return Heading(at + 1, [_plain(field) for field in sample[at].fields])
    is_above_numbers = all(_is_number(row.fields[0]) == (at >= first) for at, row in enumerate(sample))
    if first and (is_above_numbers or all(len(row.fields) == 1 for row in sample[:first])):
        file.warnings.append(f"{file.path}: skipped {quote(sample[0].fields[0])} on line {sample[0].line} as a title")
        return Heading(first, [])
    return Heading(0, [])


def edge_columns(names: list[str]) -> tuple[int, int]:
    """The columns called source and target, or else the first two that have names."""
    sources = [at for at, name in enumerate(names) if _SOURCE.fullmatch(name)]
    targets = [at for at, name in enumerate(names) if _TARGET.fullmatch(name)]
    if sources and targets and not (len(names) > 3 and names[sources[0]] == "start" and sources[0] > 1):
        return sources[0], targets[0]
    return (1, 2) if len(names) > 2 and not names[0] else (0, 1)


def _plain(field: str) -> str:
    return re.sub(r"[\W_]", "", field.lower())


def _shape(field: str) -> str:
    return re.sub(r"(\d+|(?<=...)[a-z])$", "", _plain(field))


def _is_header(sample: list[Row], at: int, first: int) -> bool:
    names = [_plain(field) for field in sample[at].fields]
    columns = edge_columns(names)
    pair = [sample[at].fields[column] for column in columns]
    body = [row.fields for row in sample[at + 1 :] if len(row.fields) > max(columns)]
    labels = {fields[column] for fields in body for column in columns} - {""}
    above = {field for row in sample[:at] for field in row.fields[:2]}
    if not labels.isdisjoint({*pair, *above}) or any(map(_is_number, pair)) or not above.isdisjoint(pair):
        return False
    if _SOURCE.fullmatch(names[columns[0]]) and _TARGET.fullmatch(names[columns[1]]):
        return True
    # `node1,node2` above `node3,node4` is an edge.
    is_unlike_data = {_shape(field) for field in pair}.isdisjoint(map(_shape, labels))
    if is_unlike_data and all(_COLUMN_NAME.fullmatch(names[column]) for column in columns):
        return True
    if len(body) > 1 and at <= first + 1 and all(map(_is_number, labels)):
        return True
    if at > first or not body or not is_unlike_data:
        return False
    if [names[column] for column in columns] == ["u", "v"] and (len(pair[0]) < min(map(len, labels), default=0)):
        return True
    # Words above a column of numbers, or above codes such as MATH101.
    for column, name in enumerate(sample[at].fields):
        cells = [fields[column] for fields in body if len(fields) > column and fields[column]]
        if name and len(cells) > 1 and not _is_number(name) and all(map(_is_number, cells)):
            return column > 1 or len(cells) > 4
    return len(labels) > 4 and not re.search(r"\d", "".join(pair)) and all(re.search(r"\d", text) for text in labels)


def _is_number(field: str) -> bool:
    return bool(re.fullmatch(r"(?i)[+-]?(\d[\d.,]*|\.\d+)(e[+-]?\d+)?|nan|-?inf", field))
