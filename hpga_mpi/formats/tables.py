"""Delimited text as spreadsheets and people write it, and text made safe for spreadsheets."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model.phrases import quote

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_TWO_NUMBERS = re.compile(r"\d+\s+\d+(\s|$)")
_NOT_FIELDS = re.compile(r'"[^"]*"|\s\{.*\}$')  # Quoted text, and the attributes that networkx appends.
_COMMENT = re.compile(r"\s*[#%]")
_CLEAR_COMMENT = re.compile(r"\s*[#%]([\s#%]|$)")
_OPEN_QUOTE = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*$')
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"(?!")')
_CLOSING_QUOTE = re.compile(r'[^"]*(?:""[^"]*)*"(?![^\s,;|])')
_HEADINGS = ("name", "vertex", "day", "capacity", "start", "end", "duration", "cost", "size", "demand")
_MOST_MARKED_LINES = 100_000
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


class Row(NamedTuple):
    line: int
    fields: list[str]  # Stripped, and at least one is not empty.


def first_records(file: TextFile) -> list[str]:
    return list(islice((line for _, line in records(file) if line.strip() and not _CLEAR_COMMENT.match(line)), 200))


def blank_out(record: str) -> str:
    """The record without the text in which a delimiter means nothing."""
    return _NOT_FIELDS.sub("x", record.rstrip("\n "))


def choose_delimiter(file: TextFile, named: str | None, *, ragged: bool = False) -> str:
    """The delimiter that parts the most lines. In a `ragged` table many lines may have one field."""
    if named:
        return DELIMITERS[named]
    if declared := re.match(rb'"?sep=([\t;,|])"?\n', file.data):
        return declared[1].decode()
    raw = [blank_out(line) for line in first_records(file)]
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
    # Of two that part every line, the one that parts them evenly is the table's, and the other a list's.
    best = max(votes, key=lambda mark: (votes[mark], len({line.count(mark) for line in lines}) == 1))
    if votes[best] and (2 * votes[best] >= len(lines) or (ragged and best in ",;") or _is_named_csv(file)):
        return best
    return " "


def _is_named_csv(file: TextFile) -> bool:
    return not {".csv", ".tsv"}.isdisjoint(suffix.lower() for suffix in file.path.suffixes)


def _stream(file: TextFile) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(file.data), "utf-8", newline="\n")


def records(file: TextFile) -> Iterator[tuple[int, str]]:
    """Each line with its number, joined to the next ones while a quoted field runs on."""
    lines = enumerate(_stream(file), 1)
    for number, line in lines:
        if '"' in line and line.count('"') % 2 and not _COMMENT.match(line):
            while _OPEN_QUOTE.search(_QUOTED.sub("x", line)):
                rest = []
                for later in lines:
                    rest.append(later)
                    if '"' in later[1].replace('""', ""):
                        break
                if not rest or not _CLOSING_QUOTE.match(rest[-1][1]):  # The quote was a stray one.
                    yield number, line
                    yield from rest[:-1]
                    number, line = rest[-1] if rest else (number, "")
                    break
                line += "".join(text for _, text in rest)
        yield number, line


def split_records(file: TextFile, split: Callable[[str], list[str]]) -> Iterator[Row]:
    """The rows of a table that the csv module cannot part."""
    comments = _Comments(file, split)
    for number, line in records(file) if b'"' in file.data else enumerate(_stream(file), 1):
        if not (_COMMENT.match(line) and comments.include(number, line)) and any(fields := split(line)):
            yield Row(number, fields)


def read_rows(file: TextFile, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, without comments."""
    return split_records(file, split_on_blanks) if delimiter == " " else _read_csv(file, delimiter)


def read_names(file: TextFile) -> Iterator[Row]:
    """The rows of a table whose first column holds names, such as `#00ff00` or `Mon am`."""
    delimiter, first = choose_delimiter(file, None, ragged=True), "".join(first_records(file)[:1]).lower().split()
    if delimiter == " " and first[1:] and (first[0] in _HEADINGS[:2] or len(set(first) & set(_HEADINGS)) > 1):
        return read_rows(file, delimiter)
    return _read_csv(file, "," if delimiter == " " else delimiter, keeps_marked=True)


def _read_csv(file: TextFile, delimiter: str, *, keeps_marked: bool = False) -> Iterator[Row]:
    comments = _Comments(file, lambda line: [field.strip().strip('"') for field in line.split(delimiter)])
    start = 1

    def without_comments() -> Iterator[str]:
        for number, line in enumerate(_stream(file), 1):
            # Only a row's first line can be a comment. `#1,#2` is an edge: dropping it would lose a constraint.
            is_marked = number == start and (_CLEAR_COMMENT if keeps_marked else _COMMENT).match(line)
            if is_marked and (delimiter not in line or _CLEAR_COMMENT.match(line)) and comments.include(number, line):
                line = "\n"
            yield "\n" if number == 1 and line.lstrip('"').startswith("sep=") else line

    csv.field_size_limit(max(csv.field_size_limit(), min(len(file.data), 2**31 - 1)))
    reader = csv.reader(without_comments(), delimiter=delimiter, skipinitialspace=True)
    try:
        for fields in reader:
            is_open = reader.line_num > start and fields[-1].endswith("\n") and not file.data.endswith(b'\n"\n')
            if is_open and reader.line_num >= file.data.count(b"\n"):
                raise csv.Error
            if any(stripped := [field.strip() for field in fields]):
                yield Row(start, stripped)
            start = reader.line_num + 1
    except csv.Error:
        raise file.error(start, 'a quote (") opens here and never closes. Close it, or remove it.') from None


def split_on_blanks(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    found = re.findall(r'"([^"]*(?:""[^"]*)*)"|(\S+)', line)
    return [quoted.replace('""', '"').strip() or bare for quoted, bare in found]


class _Comments:
    """Tells a comment from a row whose first label starts with `#` or `%`, by the labels on the other rows."""

    def __init__(self, file: TextFile, split: Callable[[str], list[str]]) -> None:
        self._file, self._split = file, split

    def include(self, number: int, line: str) -> bool:
        first, *others = self._split(line) or [""]
        if not others or not first.strip("#%"):
            return True
        if first in self._marked_labels:
            return False
        if len(others) > 1 or _CLEAR_COMMENT.match(line) or others[0] not in self._first_labels:
            return True
        if first[1:] in self._first_labels or first[1:].isdigit():  # An edge that was taken out.
            return True
        is_comment = first.startswith("#")
        if not any("Quote it" in warning for warning in self._file.warnings):
            self._file.warnings.append(
                f"{self._file.path}, line {number}: read {quote(line)} as {'a comment' if is_comment else 'a row'}. "
                f"Quote it if {quote(first)} is a label, or put a space after the {first[0]} if it starts a comment."
            )
        return is_comment

    @cached_property
    def _first_labels(self) -> set[str]:
        lines = (line for line in islice(_stream(self._file), 10_000) if not _COMMENT.match(line))
        return {field for line in lines for field in self._split(line)}

    @cached_property
    def _marked_labels(self) -> set[str]:
        data, found = self._file.data, set()
        for mark in b"#%":
            end = 0
            for _ in range(_MOST_MARKED_LINES):
                if (at := data.find(mark, end)) < 0:
                    break
                end = data.index(b"\n", at)
                line = data[data.rfind(b"\n", 0, at) + 1 : end].decode()
                fields = self._split(line)
                marked = [field for field in fields if field[:1] in ("#", "%") and field.strip("#%")]
                if not _COMMENT.match(line) or len(marked) == len(fields) > 1:
                    found.update(marked)
        return found


def defuse(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def restore(text: str) -> str:
    """Undo `defuse`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def format_rows(rows: Iterable[Iterable[object]]) -> bytes:
    """CSV that a spreadsheet opens as written. It needs a byte-order mark to see that accents are UTF-8."""
    format_field = lru_cache(2**16, typed=True)(_format_field)  # In a list of edges, the labels repeat.
    text = "".join([",".join(map(format_field, row)) + "\n" for row in rows])
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def _format_field(value: object) -> str:
    if type(value) is int:
        return str(value)
    text = "" if value is None else defuse(str(value))
    # Also quoted: what other locales take for a delimiter, and what `read_rows` takes for a comment.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^\s*[#%]', text) else text
