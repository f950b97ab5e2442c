"""Delimited text as spreadsheets and people write it, and text made safe for spreadsheets."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from hpga_mpi.formats.textfile import TextFile

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_TWO_NUMBERS = re.compile(r"\d+\s+\d+(\s|$)")
_NOT_FIELDS = re.compile(r'"[^"]*"|\s\{.*\}$')  # Quoted text, and the attributes that networkx appends.
_COMMENT = re.compile(r"\s*[#%]")
_CLEAR_COMMENT = re.compile(r"\s*[#%]([\s#%]|$)")
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


class Row(NamedTuple):
    line: int
    fields: list[str]  # Stripped, and at least one is not empty.


def choose_delimiter(file: TextFile, named: str | None, *, ragged: bool = False) -> str:
    """The delimiter that parts the most lines. In a `ragged` table many lines may have one field."""
    if named:
        return DELIMITERS[named]
    if declared := re.match(rb'"?sep=([\t;,|])"?\n', file.data):
        return declared[1].decode()
    filled = (line for _, line in file.lines() if line.strip() and not _CLEAR_COMMENT.match(line))
    raw = [_NOT_FIELDS.sub("x", line) for line in islice(filled, 200)]
    lines = [line.strip() for line in raw]
    if ragged:
        lines = raw = [line for line in lines if re.search(r"[\s,;]", line)]
        if all(re.fullmatch(r"[\d\s]+", line) for line in lines):
            return " "
    elif all(_TWO_NUMBERS.match(line) for line in lines):
        return " "
    # A mark at a line's end counts for less: `a,` has an empty field, but `a b<tab>` a stray tab.
    votes = {
        mark: sum(1 if mark in line.rstrip(mark) else 0.6 * (mark in whole and (mark != "\t" or " " not in line))
                  for line, whole in zip(lines, raw, strict=True))
        for mark in "\t;,|"
    }  # fmt: skip
    best = max(votes, key=votes.__getitem__)
    if votes[best] and (2 * votes[best] >= len(lines) or (ragged and best in ",;") or _is_named_csv(file)):
        return best
    return " "


def _is_named_csv(file: TextFile) -> bool:
    return not {".csv", ".tsv"}.isdisjoint(suffix.lower() for suffix in file.path.suffixes)


def read_rows(file: TextFile, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, without comments."""
    stream = io.TextIOWrapper(io.BytesIO(file.data), "utf-8", newline="\n")
    if delimiter == " ":
        for number, line in enumerate(stream, 1):
            if not _COMMENT.match(line) and any(fields := _split_on_blanks(line)):
                yield Row(number, fields)
        return
    reader = csv.reader(_without_comments(stream, delimiter), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for fields in reader:
            if reader.line_num > start and fields[-1].endswith("\n") and reader.line_num >= file.data.count(b"\n"):
                raise csv.Error
            if any(stripped := [field.strip() for field in fields]):
                yield Row(start, stripped)
            start = reader.line_num + 1
    except csv.Error:
        raise file.error(start, 'a quote (") opens here and never closes. Close it, or remove it.') from None


def _split_on_blanks(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted.replace('""', '"').strip() or bare for quoted, bare in re.findall(r'"((?:[^"]|"")*)"|(\S+)', line)]


def _without_comments(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    # `#1,#2` is an edge: dropping it would lose a constraint.
    for number, line in enumerate(lines):
        is_comment = _CLEAR_COMMENT.match(line) or (_COMMENT.match(line) and delimiter not in line)
        yield "\n" if is_comment or (number == 0 and line.lstrip('"').startswith("sep=")) else line


def defuse(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def restore(text: str) -> str:
    """Undo `defuse`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def format_rows(rows: Iterable[Iterable[object]]) -> bytes:
    """CSV that a spreadsheet opens as written. It needs a byte-order mark to see that accents are UTF-8."""
    text = "".join(",".join(map(_format_field, row)) + "\n" for row in rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def _format_field(value: object) -> str:
    text = "" if value is None else defuse(str(value))
    # Also quoted: what other locales take for a delimiter, and what `read_rows` takes for a comment.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^\s*[#%]', text) else text
