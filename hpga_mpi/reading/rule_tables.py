"""The table that a rule's option names: a text file, a sheet of a workbook, or a Python object."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.entries import Field
from hpga_mpi.reading import delimited, workbook
from hpga_mpi.reading.tabular.fields import fit
from hpga_mpi.reading.tabular.memory import Cells
from hpga_mpi.reading.tabular.table import Table
from hpga_mpi.reading.textfile import TextFile, is_workbook, read_bytes, split_sheet


def open_table(source: Any, key: str, fields: Sequence[Field]) -> Table:
    if isinstance(source, str | Path):
        return _from_path(str(source), key, fields)
    cells, has_names = Cells(key, is_object=True), fields[0].is_unique
    if has_names and hasattr(source, "items") and not hasattr(source, "columns"):
        source = _as_records(dict(source.items()), key, fields[0].name)
    if has_names and hasattr(source, "iloc") and len(source.columns) == 1 and source.index.name is None:
        source = source if source.index.dtype.kind != "i" else source.to_dict("records")
    if hasattr(source, "columns") and hasattr(source, "shape"):
        return cells.from_frame(source, leads_with_index=True)
    if hasattr(source, "items"):
        rows = [_entry(label, value, splits_keys=len(fields) > 2) for label, value in source.items()]
        return replace(cells.table(lambda: rows), unit="", has_header=False)
    if not _is_row(source):
        raise InputError(f"{key} must be a path, a mapping, a list of rows or a frame, but is {quote(source)}.")
    return cells.from_rows([row if _is_row(row) else [row] for row in source])


def _as_records(mapping: dict[Any, Any], key: str, name_column: str) -> list[Any]:
    """From each name to its row or its capacity, from each heading to its column, or from 0, 1, ... to names."""
    values = list(mapping.values())
    if all(isinstance(value, Mapping) for value in values):
        return [{name_column: name, **row} for name, row in mapping.items()]
    if all(map(_is_row, values)) and len({len(list(value)) for value in values}) == 1:
        return [dict(zip(mapping, row, strict=True)) for row in zip(*values, strict=True)]
    if key == "palette" and mapping.keys() == set(range(len(mapping))):
        return [{name_column: mapping[color]} for color in range(len(mapping))]
    if key != "vertices" and all(isinstance(value, Real) for value in values):
        return [{name_column: name, "capacity": value} for name, value in mapping.items()]
    raise InputError(f"{key}: a mapping leads from each {name_column} to its row, which is a mapping too. Mend it.")


def _is_row(row: Any) -> bool:
    return isinstance(row, Iterable) and not isinstance(row, str | bytes)


def _entry(label: Any, value: Any, *, splits_keys: bool) -> list[Any]:
    if splits_keys:
        return [*(label if isinstance(label, tuple) else [label]), *(value if _is_row(value) else [value])]
    return [label, list(value) if _is_row(value) and not isinstance(value, Mapping) else value]


def _from_path(name: str, key: str, fields: Sequence[Field]) -> Table:
    path, sheet = split_sheet(name)
    if is_workbook(data := read_bytes(path)):
        return workbook.to_table(path, data, [sheet] if sheet else [], key)
    if sheet:
        raise InputError(f"{name}: only a workbook has sheets, and {path} is none. Check the path.")
    file, has_names = TextFile(path, data), fields[0].is_unique
    file.data = file.data.replace("\xa0".encode(), b" ")
    delimiter = delimited.choose_delimiter(file, None, ragged=has_names)
    if has_names and delimiter == " ":  # Names such as `Mon am` are one cell, unless a header shows otherwise.
        first = "".join(delimited.first_lines(file)[:1]).split()
        delimiter = " " if sum(any(fit(each, word) for word in first) for each in fields) > 1 else ","
    return Table(name, partial(delimited.read_rows, file, delimiter), "line", delimiter, guesses=file.guesses)
