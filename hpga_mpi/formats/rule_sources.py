"""The rows of a rule's table, from a text file, a sheet of a workbook, or a Python object."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from hpga_mpi.formats import signatures
from hpga_mpi.formats.tables import choose_delimiter, read_rows, restore
from hpga_mpi.formats.textfile import TextFile, read_bytes, split_sheet
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote


class Rows(NamedTuple):
    name: str
    lines: Sequence[int]
    cells: list[list[str]]
    unit: str = "line"
    has_header: bool | None = None  # Where the source knows.
    value: Callable[[str], Any] = restore  # The label that a cell stands for.
    unused: tuple[str, ...] = ()

    def place(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}" if self.unit else self.name


def rows_of(source: Any, key: str, *, splits_keys: bool = False, is_by_color: bool = False) -> Rows:
    """`splits_keys` says that a mapping's keys and values are tuples of cells. `is_by_color` is for a palette."""
    if isinstance(source, str | Path):
        return _from_path(str(source), key)
    from hpga_mpi.formats.tabular.memory import Cells

    cells = Cells(key, is_object=True)
    if is_by_color and hasattr(source, "items") and not hasattr(source, "columns"):
        source = _as_palette(dict(source.items()), key)
    if hasattr(source, "columns") and hasattr(source, "shape"):
        table = cells.from_frame(source, leads_with_index=True)
    elif hasattr(source, "items"):
        rows = [_entry(label, value, splits_keys) for label, value in source.items()]
        texts = [list(map(cells.cell, row)) for row in rows]
        return Rows(key, range(len(rows)), texts, "", False, cells.value)
    elif isinstance(source, Iterable) and not isinstance(source, bytes):
        table = cells.from_rows([row if _is_row(row) else [row] for row in source])
    else:
        raise InputError(f"{key} must be a path, a mapping, a list of rows or a frame, but is {quote(source)}.")
    found = list(table.rows())
    return Rows(key, [row.line for row in found], [row.fields for row in found], "row", table.header, cells.value)


def _as_palette(mapping: dict[Any, Any], key: str) -> list[Any]:
    """From each color's number to its name, or from each name to its capacity."""
    if mapping.keys() == set(range(len(mapping))):
        return [["name"], *([mapping[color]] for color in range(len(mapping)))]
    if all(isinstance(value, Real) for value in mapping.values()):
        return [["name", "capacity"], *map(list, mapping.items())]
    raise InputError(
        f"{key}: a mapping leads from the colors 0, 1, ... to names, or from names to capacities. Mend it."
    )


def _is_row(row: Any) -> bool:
    return isinstance(row, Iterable) and not isinstance(row, str | bytes)


def _entry(label: Any, value: Any, splits_keys: bool) -> list[Any]:
    if splits_keys:
        return [*(label if isinstance(label, tuple) else [label]), *(value if _is_row(value) else [value])]
    return [label, list(value) if _is_row(value) and not isinstance(value, Mapping) else value]


def _from_path(name: str, key: str) -> Rows:
    """`book.xlsx#Sheet` names a sheet. Otherwise it is the one that is called like the option, or the only one."""
    path, wanted = split_sheet(name)
    data = read_bytes(path)
    if signatures.is_workbook(data):
        from hpga_mpi.formats import workbook
        from hpga_mpi.formats.tabular.advice import flag

        sheets = workbook.read_sheets(path, data)
        wanted = wanted or next((each for each in sheets if each.strip().casefold() == key), None)
        chosen = workbook.choose_sheet(path, sheets, wanted, lambda each: flag(key, f"{path}#{each}"))
        lines, cells = map(list, zip(*sheets[chosen].rows, strict=True))
        return Rows(f"{path}, sheet {quote(chosen)}", lines, cells, "row")
    if wanted:
        raise InputError(f"{name}: only a workbook has sheets, and {path} is none. Check the path.")
    file = TextFile(path, data)
    delimiter, text = choose_delimiter(file, None), file.data
    is_plain = (
        delimiter != " "
        and text.isascii()
        and not any(mark in text for mark in (b'"', b"#", b"%", b" ", b"\t", b"sep="))
    )
    if is_plain and all(map(any, plain := list(csv.reader(io.StringIO(text.decode()), delimiter=delimiter)))):
        return Rows(name, range(1, len(plain) + 1), plain)  # Several times as fast, for large tables.
    rows = list(read_rows(file, delimiter))
    return Rows(name, [row.line for row in rows], [row.fields for row in rows], unused=tuple(file.warnings))
