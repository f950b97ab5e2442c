"""The rows of a rule's table, from a text file, a sheet of a workbook, or a Python object."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from hpga_mpi.formats import signatures
from hpga_mpi.formats.tables import Row, choose_delimiter, read_names, read_rows, restore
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


def rows_of(source: Any, key: str, *, splits_keys: bool = False, name_column: str = "") -> Rows:
    """`splits_keys` says that a mapping's keys and values are tuples of cells.

    `name_column` is for a table with a row for each thing, such as a palette.
    """
    if isinstance(source, str | Path):
        return _from_path(str(source), key, has_names=bool(name_column))
    from hpga_mpi.formats.tabular.memory import Cells

    cells = Cells(key, is_object=True)
    if name_column and hasattr(source, "items") and not hasattr(source, "columns"):
        source = _as_records(dict(source.items()), key, name_column)
    if name_column and hasattr(source, "iloc") and len(source.columns) == 1 and source.index.name is None:
        source = source if source.index.dtype.kind != "i" else [list(source.columns), *source.to_numpy().tolist()]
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


def _as_records(mapping: dict[Any, Any], key: str, name_column: str) -> list[Any]:
    """From each name to its row or its capacity, from each heading to its column, or from 0, 1, ... to names."""
    values = list(mapping.values())
    if all(isinstance(value, Mapping) for value in values):
        return [{name_column: name, **row} for name, row in mapping.items()]
    if all(map(_is_row, values)) and len({len(list(value)) for value in values}) == 1:
        return [list(mapping), *zip(*values, strict=True)]
    is_numbered = mapping.keys() == set(range(len(mapping)))
    if key == "palette" and is_numbered:
        return [[name_column], *([mapping[color]] for color in range(len(mapping)))]
    if key != "vertices" and all(isinstance(value, Real) for value in values):
        return [[name_column, "capacity"], *map(list, mapping.items())]
    raise InputError(f"{key}: a mapping leads from each {name_column} to its row, which is a mapping too. Mend it.")


def _is_row(row: Any) -> bool:
    return isinstance(row, Iterable) and not isinstance(row, str | bytes)


def _entry(label: Any, value: Any, splits_keys: bool) -> list[Any]:
    if splits_keys:
        return [*(label if isinstance(label, tuple) else [label]), *(value if _is_row(value) else [value])]
    return [label, list(value) if _is_row(value) and not isinstance(value, Mapping) else value]


def _from_path(name: str, key: str, *, has_names: bool) -> Rows:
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
    if has_names:
        return _numbered(name, file, list(read_names(file)))
    delimiter, text = choose_delimiter(file, None), file.data
    is_plain = (
        delimiter != " "
        and text.isascii()
        and not any(mark in text for mark in (b'"', b"#", b"%", b" ", b"\t", b"sep="))
    )
    if is_plain and all(map(any, plain := list(csv.reader(io.StringIO(text.decode()), delimiter=delimiter)))):
        return Rows(name, range(1, len(plain) + 1), plain)  # Several times as fast, for large tables.
    return _numbered(name, file, list(read_rows(file, delimiter)))


def _numbered(name: str, file: TextFile, rows: list[Row]) -> Rows:
    return Rows(name, [row.line for row in rows], [row.fields for row in rows], unused=tuple(file.warnings))
