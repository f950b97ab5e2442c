"""Pauli strings, each perhaps with a coefficient: a table, a JSON mapping, or Qiskit's lists."""

import cmath
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.entries import Field
from hpga_mpi.problem.source import Source
from hpga_mpi.problem.strings import LETTERS, Hamiltonian
from hpga_mpi.reading import delimited, json_graph, workbook
from hpga_mpi.reading.rule_tables import open_table
from hpga_mpi.reading.tabular.fields import find_columns
from hpga_mpi.reading.tabular.table import Table, cell_at
from hpga_mpi.reading.textfile import TextFile, is_workbook, read_bytes, split_sheet

_SIGNED = re.compile(r"([+-]?(?:[ij](?=[IXYZ]))?)(.*)", re.DOTALL)
_PHASES = {"": 1, "i": 1j, "j": 1j}
_NUMBERS = bytes(LETTERS.find(chr(code)) % 256 for code in range(256))  # 255 for any other letter.
_FIELDS = Field("string", "text"), Field("coefficient", "text")


class Listed(NamedTuple):
    """As they were given. `where` names the place of each."""

    labels: list[str]
    coefficients: NDArray[np.complex128] | None
    where: Callable[[int], str]


def read(given: Any, options: Reading) -> Hamiltonian:
    """From a path or a Python object."""
    source = Source(format="strings")
    if hasattr(paulis := getattr(given, "paulis", given), "to_labels"):
        codes = np.frombuffer(LETTERS.encode(), np.uint8)[paulis.x + 2 * paulis.z][:, ::-1]
        labels, where = [row.tobytes().decode() for row in codes], "graph, string {}".format
        cells = list(map(str, getattr(given, "coeffs", ())))
        listed = Listed(labels, _coefficients(cells, where) if cells else None, where)
    else:
        listed = _from_table(_open(given, options), options, source)
    return _checked(listed, source)


def _open(given: Any, options: Reading) -> Table:
    if not isinstance(given, Path):
        return open_table(given, "graph", _FIELDS)
    path, sheet = split_sheet(given)
    if is_workbook(data := read_bytes(path)):
        named = sheet or options.sheet or ()
        return workbook.to_table(path, data, [named] if isinstance(named, str) else named, "graph")
    file = TextFile(path, data)
    if re.match(rb"\s*[\[{]", file.data):
        table = open_table(json_graph.parse(file), str(path), _FIELDS)
        offsets = [found.start() for found in re.finditer(rb'"[^"]*"\s*:', file.data)]
        lines = np.searchsorted(np.flatnonzero(np.frombuffer(file.data, np.uint8) == ord("\n")), offsets) + 1
        if table.unit:  # A list, and no mapping.
            return table
        return Table(str(path), lambda: ((lines[row - 1], cells) for row, cells in table.read_rows()), "line")
    delimiter = delimited.choose_delimiter(file, options.delimiter)
    return Table(str(path), partial(delimited.read_rows, file, delimiter), "line", delimiter, guesses=file.guesses)


def _is_nearly_a_string(cell: str) -> bool:
    return 2 * sum(letter in LETTERS for letter in cell.upper()) > len(cell.lstrip("+-"))


def _from_table(table: Table, options: Reading, source: Source) -> Listed:
    start = next((at for at, (_, cells) in enumerate(table.sample) if any(map(_is_nearly_a_string, cells))), None)
    if start is None:
        raise table.error(table.first_line, "there is no string of I, X, Y and Z here. Check the file and --variant.")
    for line, cells in table.sample[:start]:
        if len(cells) == len(table.sample[start][1]) > 1 and _number(cells[-1]) is not None:
            raise table.error(line, f"{quote(cells[0])} is no string of I, X, Y and Z. Mend it.")
    has_header = start and len(table.sample[start - 1][1]) >= len(table.sample[start][1])
    table = table.below(start, table.sample[start - 1][1] if has_header else ())
    columns = list(find_columns(table, options.columns or ()))[:2] or _choose_columns(table)
    source.layout = " and ".join(
        f"{each.name}s in {table.describe([at])}" for each, at in zip(_FIELDS, columns, strict=False)
    )
    source.unused, source.used, source.guesses = table.left_out(columns), table.places(columns), table.guesses
    lines, labels, cells = [], [], []
    for line, row in table.rows():
        lines.append(line)
        labels.append(cell_at(row, columns[0]))
        if len(row) > table.width and any(row[table.width :]):
            raise table.error(line, "this row has more cells than the first rows. Mend it, or them.")
        if columns[1:]:
            cells.append(cell_at(row, columns[1]))

    def where(row: int) -> str:
        return table.where(lines[row])

    return Listed(labels, _coefficients(cells, where) if cells else None, where)


def _choose_columns(table: Table) -> list[int]:
    def mostly(test: Callable[[str], bool]) -> list[int]:
        return [at for at, cells in enumerate(table.cells) if 2 * sum(map(test, cells)) > len(cells)]

    strings = mostly(_is_nearly_a_string) or [0]
    others = [at for at in range(table.width) if at not in strings and table.cells[at]]
    others = [
        at for at in others if at or table.cells[0] not in (_counting(table, 0), _counting(table, 1)) or not others[1:]
    ]
    numbers = [at for at in mostly(lambda cell: _number(cell) is not None) if at in others] or others[
        : len(others) == 1 and not table.header
    ]
    if strings[1:] or numbers[1:]:
        choices = ([string, *number] for string in strings for number in [[at] for at in numbers] or [[]])
        answers = [
            (f"they are {table.describe(each)}", table.options(columns=",".join(map(table.spell_column, each))))
            for each in choices
        ]
        raise table.question("several columns could hold the strings or their coefficients.", answers[:6])
    return [*strings, *numbers]


def _counting(table: Table, first: int) -> list[str]:
    return list(map(str, range(first, first + len(table.body))))


def _number(cell: str) -> complex | None:
    try:
        number = complex(cell.replace(",", ".").replace("i", "j").replace(" ", "").replace("\u2212", "-"))
    except ValueError:
        return None
    return number if cmath.isfinite(number) else None


def _coefficients(cells: list[str], where: Callable[[int], str]) -> NDArray[np.complex128]:
    numbers = list(map(_number, cells))
    if None in numbers:
        row = numbers.index(None)
        raise InputError(f"{where(row)}: the coefficient {quote(cells[row])} is no number. Mend it.")
    return np.array(numbers, np.complex128)


def _without_phases(listed: Listed) -> Listed:
    """Qiskit writes a sign, or an i, before a string. They go into its coefficient."""
    labels, phases = [], []
    for label in listed.labels:
        signed = _SIGNED.fullmatch(label)
        assert signed
        labels.append(signed[2].upper())
        phases.append(_PHASES[signed[1].lstrip("+-")] * (-1 if signed[1].startswith("-") else 1))
    return listed._replace(
        labels=labels, coefficients=None if listed.coefficients is None else listed.coefficients * phases
    )


def _checked(listed: Listed, source: Source) -> Hamiltonian:
    limits.check_size(listed.where(0), vertices=len(listed.labels))
    if b"\xff" in (codes := _encode(listed.labels)):
        listed = _without_phases(listed)
        codes = _encode(listed.labels)
    labels, coefficients, where = listed
    lengths = np.fromiter(map(len, labels), np.int64, len(labels))
    if (offset := codes.find(b"\xff")) >= 0:
        row = int(np.searchsorted(np.cumsum(lengths), offset, "right"))
        raise InputError(f"{where(row)}: {quote(labels[row])} has another letter than I, X, Y and Z. Mend it.")
    places = max(1, int(np.bincount(lengths).argmax()))
    for row in np.flatnonzero(lengths != places)[:1].tolist():
        fault = f"{quote(labels[row])} has {count(int(lengths[row]), 'letter')}, and others have {places}"
        raise InputError(f"{where(row)}: {fault}. Give each string a letter for every qubit.")
    letters = np.frombuffer(codes, np.uint8).reshape(-1, places)
    if repeats := len(labels) - len(set(labels)):
        vertices: dict[str, int] = {}
        owners = np.array([vertices.setdefault(label, len(vertices)) for label in labels])
        labels, letters = list(vertices), letters[np.unique(owners, return_index=True)[1]]
        if coefficients is not None:
            coefficients = np.bincount(owners, coefficients.real) + 1j * np.bincount(owners, coefficients.imag)
        merged = f"{count(repeats, 'repeated string')} {'counted once' if coefficients is None else 'added up'}"
        source.notes, source.warnings = [merged], [merged]
    return Hamiltonian(labels, letters, None if coefficients is None else np.abs(coefficients), source)


def _encode(labels: list[str]) -> bytes:
    return "".join(labels).encode("ascii", errors="replace").translate(_NUMBERS)
