"""Delimited text as spreadsheets and people write it."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

from hpga_mpi.common.phrases import quote
from hpga_mpi.reading.textfile import TextFile

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_TWO_NUMBERS = re.compile(r"\d+\s+\d+(\s|$)")
_NOT_FIELDS = re.compile(r'"[^"]*"|\s\{.*\}$')  # Quoted text, and the attributes that networkx appends.
_COMMENT = re.compile(r"\s*[#%]")
_CLEAR_COMMENT = re.compile(r"\s*[#%]([\s#%]|$)")
_FILL = re.compile(r"#[0-9a-fA-F]{3,8}$")
Row = tuple[int, list[str]]  # Its line, and its cells. They are stripped, and at least one is not empty.


def first_lines(file: TextFile) -> list[str]:
    """Those that hold data. A quoted text that runs over several lines is joined."""
    start = file.data[: file.data.find(b"\n", 2**18) + 1 or None].decode()
    start = re.sub(r'(?<![^\s,;|])"[^"]*"(?![^\s,;|"])', lambda quoted: quoted[0].replace("\n", " "), start)
    return [line for line in start.split("\n") if line.strip() and not _CLEAR_COMMENT.match(line)][:200]


def blank_out(line: str) -> str:
    """The line without the text in which a delimiter means nothing."""
    return _NOT_FIELDS.sub("x", line.rstrip(" "))


def choose_delimiter(file: TextFile, named: str | None, *, ragged: bool = False) -> str:
    """The delimiter that parts the most lines. In a `ragged` table many lines may have one field."""
    if named:
        return DELIMITERS[named]
    if declared := re.match(rb'"?sep=([\t;,|])"?\n', file.data):
        return declared[1].decode()
    raw = [blank_out(line) for line in first_lines(file)]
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
    is_expected = (ragged and best in ",;") or not {".csv", ".tsv"}.isdisjoint(map(str.lower, file.path.suffixes))
    return best if votes[best] and (2 * votes[best] >= len(lines) or is_expected) else " "


def numbered_lines(file: TextFile) -> Iterator[tuple[int, str]]:
    return enumerate(io.TextIOWrapper(io.BytesIO(file.data), "utf-8", newline="\n"), 1)


def split_records(file: TextFile, split: Callable[[str], list[str]]) -> Iterator[Row]:
    """The rows of a table that the csv module cannot part."""
    known = cache(partial(_labels, file, split))
    for number, line in numbered_lines(file):
        if any(cells := split(line)) and not (_COMMENT.match(line) and _is_comment(file, number, line, cells, known)):
            yield number, cells


def read_rows(file: TextFile, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, without comments."""
    return split_records(file, split_on_blanks) if delimiter == " " else _read_csv(file, delimiter)


def _read_csv(file: TextFile, delimiter: str) -> Iterator[Row]:
    start = 1

    def without_comments() -> Iterator[str]:
        for number, line in numbered_lines(file):
            # Only a row's first line can be a comment. `#1,#2` is an edge, and `#00ff00` a color's name.
            is_marked = number == start and line.lstrip()[:1] in ("#", "%")
            is_comment = is_marked and (_CLEAR_COMMENT.match(line) or (delimiter not in line and not _FILL.match(line)))
            yield "\n" if is_comment or (number == 1 and line.lstrip('"').startswith("sep=")) else line

    csv.field_size_limit(max(csv.field_size_limit(), min(len(file.data), 2**31 - 1)))
    reader = csv.reader(without_comments(), delimiter=delimiter, skipinitialspace=True)
    try:
        for fields in reader:
            is_open = reader.line_num > start and fields[-1].endswith("\n") and not file.data.endswith(b'\n"\n')
            if is_open and reader.line_num >= file.data.count(b"\n"):
                raise csv.Error
            if any(stripped := [field.strip() for field in fields]):
                yield start, stripped
            start = reader.line_num + 1
    except csv.Error:
        raise file.error(start, 'a quote (") opens here and never closes. Close it, or remove it.') from None


def split_on_blanks(line: str) -> list[str]:
    """The attributes that networkx appends are one cell."""
    if '"' not in line and "{" not in line:
        return line.split()
    found = re.findall(r'"([^"]*(?:""[^"]*)*)"|(\{.*\}|\S+)', line)
    return [quoted.replace('""', '"').strip() or bare for quoted, bare in found]


def _is_comment(file: TextFile, number: int, line: str, cells: list[str], known: Callable[[], set[str]]) -> bool:
    """A label may start with `#` or `%` too. The file's first lines tell which this is."""
    first, *others = cells or [""]
    if not others or _CLEAR_COMMENT.match(line):
        return True
    if first in (labels := known()):
        return False
    is_taken_out = first[1:] in labels or first[1:].isdigit()
    if len(others) > 1 or others[0] not in labels or is_taken_out:
        return True
    fix = f"Quote {quote(first)} if it is a label, or put a space after the {first[0]}"
    raise file.error(number, f"{quote(line)} could be a comment or a row. {fix}.")


def _labels(file: TextFile, split: Callable[[str], list[str]]) -> set[str]:
    rows = (split(line) for _, line in islice(numbered_lines(file), 100_000))
    return {cell for row in rows if row and (row[0][:1] not in "#%" or row[-1][:1] == row[0][:1]) for cell in row}
