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
from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.problem.entries import Field
from hpga_mpi.problem.source import Source
from hpga_mpi.problem.strings import LETTERS, Hamiltonian
from hpga_mpi.reading import delimited, json_graph, workbook
from hpga_mpi.reading.rule_tables import open_table
from hpga_mpi.reading.tabular.fields import find_columns
from hpga_mpi.reading.tabular.table import Table, cell_at
from hpga_mpi.reading.textfile import TextFile, is_workbook, read_bytes, split_sheet

_SIGNED = re.compile(rb"([+-]?)([ij](?=[IXYZ]))?(.*\n)")
_FIELDS = Field("string", "text"), Field("coefficient", "text")


class Listed(NamedTuple):
    """The strings as they were given, each ended by a line feed. `where` names the place of each."""

    lines: bytes
    coefficients: NDArray[np.complex128] | None
    where: Callable[[int], str]


def read(given: Any, options: Reading) -> Hamiltonian:
    """From a path or a Python object."""
    source = Source(format="strings")
    if hasattr(paulis := getattr(given, "paulis", given), "to_labels"):
        text, where = np.frombuffer(LETTERS, np.uint8)[paulis.x + 2 * paulis.z][:, ::-1], "graph, string {}".format
        lines = np.pad(text, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
        listed = Listed(lines, _coefficients(list(map(str, getattr(given, "coeffs", ()))), where), where)
    elif isinstance(given, Path):
        listed = _from_file(given, options, source)
    else:
        listed = _from_table(open_table(given, "graph", _FIELDS), options, source)
    return _checked(listed, source)


def _from_file(name: Path, options: Reading, source: Source) -> Listed:
    path, sheet = split_sheet(name)
    if is_workbook(data := read_bytes(path)):
        named = sheet or options.sheet or ()
        return _from_table(
            workbook.to_table(path, data, [named] if isinstance(named, str) else named, "graph"), options, source
        )
    file = TextFile(path, data)
    if not (file.data.translate(None, LETTERS + b"\n") or file.data.startswith(b"\n") or b"\n\n" in file.data):
        return Listed(file.data, None, lambda row: f"{path}, line {row + 1}")  # Millions are read without a table.
    if not re.match(rb"\s*[\[{]", file.data):
        delimiter = delimited.choose_delimiter(file, options.delimiter)
        table = Table(str(path), partial(delimited.read_rows, file, delimiter), "line", delimiter, guesses=file.guesses)
        return _from_table(table, options, source)
    table = open_table(content := json_graph.parse(file), str(path), _FIELDS)
    if isinstance(content, dict):
        offsets = [key.start() for key in re.finditer(rb'"[^"]*"\s*:', file.data)]
        lines, rows = np.searchsorted(_line_ends(file.data), offsets) + 1, table.read_rows
        table = Table(str(path), lambda: ((lines[row - 1], cells) for row, cells in rows()), "line")
    return _from_table(table, options, source)


def _line_ends(data: bytes) -> Longs:
    return np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))


def _is_nearly_a_string(cell: str) -> bool:
    return 2 * sum(letter in LETTERS for letter in cell.upper().encode()) > len(cell.lstrip("+-"))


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

    text = "\n".join([*(label.replace("\n", " ") for label in labels), ""])
    return Listed(text.encode(errors="replace"), _coefficients(cells, where), where)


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


def _coefficients(cells: list[str], where: Callable[[int], str]) -> NDArray[np.complex128] | None:
    numbers = list(map(_number, cells))
    if None in numbers:
        row = numbers.index(None)
        raise InputError(f"{where(row)}: the coefficient {quote(cells[row])} is no number. Mend it.")
    return np.array(numbers, np.complex128) if cells else None


def _without_phases(listed: Listed) -> Listed:
    """Qiskit writes a sign, or an i, before a string. They go into its coefficient."""
    signs, units, lines = zip(*_SIGNED.findall(listed.lines), strict=True)
    phases = [(-1 if sign == b"-" else 1) * (1j if unit else 1) for sign, unit in zip(signs, units, strict=True)]
    coefficients = None if listed.coefficients is None else listed.coefficients * phases
    return Listed(b"".join(lines).upper(), coefficients, listed.where)


def _checked(listed: Listed, source: Source) -> Hamiltonian:
    has_others = bool(listed.lines.translate(None, LETTERS + b"\n"))
    lines, coefficients, where = _without_phases(listed) if has_others else listed
    if not len(ends := _line_ends(lines)):
        raise InputError("graph: there are no strings. Check the input.")
    limits.check_size(where(0), vertices=len(ends))
    lengths = np.diff(ends, prepend=-1) - 1

    def refusal(row: int, fault: str) -> InputError:
        return InputError(f"{where(row)}: {quote(lines[ends[row] - lengths[row] : ends[row]].decode())} has {fault}.")

    if other := has_others and re.search(rb"[^IXYZ\n]", lines):
        raise refusal(int(np.searchsorted(ends, other.start())), "another letter than I, X, Y and Z. Mend it")
    places = max(1, int(np.bincount(lengths).argmax()))
    for row in np.flatnonzero(lengths != places)[:1].tolist():
        raise refusal(row, f"{count(int(lengths[row]), 'letter')}, and others have {places}. Give one for each qubit")
    text = np.frombuffer(lines, np.uint8).reshape(len(ends), -1)[:, :-1].copy()
    if _may_repeat(text):
        _, firsts, owners = np.unique(text.view(f"S{places}").ravel(), return_index=True, return_inverse=True)
        if coefficients is not None:
            sums = np.bincount(owners, coefficients.real) + 1j * np.bincount(owners, coefficients.imag)
            coefficients = sums[np.argsort(firsts)]
        if repeats := len(text) - len(firsts):
            merged = f"{count(repeats, 'repeated string')} {'counted once' if coefficients is None else 'added up'}"
            text, source.notes, source.warnings = text[np.sort(firsts)], [merged], [merged]
    return Hamiltonian(text, None if coefficients is None else np.abs(coefficients), source)


def _may_repeat(text: NDArray[np.uint8]) -> bool:
    """Sorting hashes is ten times quicker than sorting texts."""
    pieces = np.pad(text, ((0, 0), (0, -text.shape[1] % 4))).view(np.uint32)
    factors = np.random.default_rng(0).integers(2**64, size=pieces.shape[1], dtype=np.uint64)
    return not np.diff(np.sort(np.einsum("ij,j->i", pieces, factors))).all()
