"""Tables that are already values: frames, arrays, rows and mappings, from Python, JSON or a workbook."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.tabular import layouts, words
from hpga_mpi.formats.tabular.lists import JOINER
from hpga_mpi.formats.tabular.table import Table
from hpga_mpi.formats.weights import weigh
from hpga_mpi.model.adjacency import Longs
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading


def is_missing(value: Any) -> bool:
    """None, NaN, and pandas's NA and NaT."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.floating | np.datetime64) and bool(value != value)


def text_of(value: Any) -> str:
    """A value as a cell. A column of whole numbers turns to floats once it has a gap, so 7.0 is 7."""
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating) and abs(float(value)) < 2**53 and value == int(value):
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(tuple(value) if isinstance(value, list) else value)


class Cells:
    """Turns values into cells. For Python's objects it remembers them, to label the graph with them again."""

    def __init__(self, name: str, *, is_object: bool = False) -> None:
        self._name, self._is_object = name, is_object
        self._values: dict[str, Any] = {}

    def label(self, value: Any) -> str:
        if isinstance(value, Mapping):
            raise InputError(f"{self._name}: {quote(value)} is no label. Give numbers or text.")
        text = text_of(value)
        if self._is_object and text:
            value = value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value
            value = int(value) if isinstance(value, float) and words.is_count(text.lstrip("-")) else value
            while (known := self._values.setdefault(text, value)) is not value and known != value:
                text += "'"  # 1 and "1" are two labels.
        return text

    def cell(self, value: Any) -> str:
        if isinstance(value, list | set | frozenset | np.ndarray):
            return JOINER + JOINER.join(map(self.label, value))
        return str(value) if isinstance(value, Mapping) else self.label(value)

    def table(self, rows: Callable[[], Iterable[Iterable[Any]]], header: Sequence[Any] | None = None) -> Table:
        def read_rows() -> Iterator[Row]:
            for line, values in enumerate(chain([] if header is None else [header], rows()), header is None):
                if any(cells := list(map(self.cell, values))):
                    yield Row(line, cells)

        return Table(self._name, read_rows, header=header is not None or None, is_object=self._is_object)

    def from_rows(self, rows: Sequence[Any]) -> Table:
        """Lists of cells, or records."""
        for at, row in enumerate(rows):
            if (
                isinstance(row, str | bytes)
                or not isinstance(row, Iterable)
                or isinstance(row, Mapping) != isinstance(rows[0], Mapping)
            ):
                raise InputError(f"{self._name}: row {at + 1} is {quote(row)}, not a row of cells like the others.")
        if rows and isinstance(rows[0], Mapping):
            keys = list(dict.fromkeys(chain.from_iterable(rows)))
            return self.table(lambda: (map(row.get, keys) for row in rows), keys)
        return self.table(lambda: rows, getattr(rows[0], "_fields", None) if rows else None)

    def from_frame(self, frame: Any) -> Table:
        names, index = list(frame.columns), list(frame.index) if hasattr(frame, "index") else None
        columns = (
            [frame.iloc[:, at] for at in range(len(names))]
            if hasattr(frame, "iloc")
            else [frame[name] for name in names]
        )
        is_unnamed = names == list(range(len(names)))
        is_square = index and set(index) == set(names) and (len(names) > 2 or not is_unnamed)
        if index and is_square and all(np.asarray(column).dtype.kind in "biuf" for column in columns):
            return self.table(lambda: zip(index, *columns, strict=True), ["", *names])
        if index and len(names) == 1:
            return self.table(lambda: zip(index, *columns, strict=True), [frame.index.name or "index", *names])
        table = self.table(lambda: zip(*columns, strict=True), names)

        def read_numbers(line: int, chosen: tuple[int, ...]) -> Longs | None:
            pairs = np.column_stack([np.asarray(columns[at]) for at in chosen])
            is_plain = pairs.dtype.kind in "iu" and pairs.min() >= 0 and pairs.max() < 2**62
            return pairs.astype(np.int64) if is_plain else None

        table.read_numbers = read_numbers
        return table

    def read(self, table: Table, options: Reading) -> Graph:
        graph = layouts.read(table, options)
        if self._is_object and isinstance(graph.names.values, list):
            graph.names = Labels([self._values.get(text, text) for text in graph.names.values])
        elif self._is_object and graph.format != "adjacency":
            texts = graph.labels
            is_text = any(isinstance(self._values.get(text), str) for text in texts)
            graph.names = Labels([self._values[text] for text in texts] if is_text else graph.names.values)
        return graph


def read_mapping(mapping: Mapping[Any, Any], options: Reading, name: str, *, is_object: bool = False) -> Graph:
    """Each vertex with its neighbors; or a student with the exams; or a table, column by column."""
    cells = Cells(name, is_object=is_object)
    for key, items in mapping.items():
        if not is_missing(items) and (isinstance(items, str | bytes) or not isinstance(items, Iterable)):
            raise InputError(f"{name}: {quote(key)} has {quote(items)}, not a list of neighbors.")
    if (
        options.columns
        or options.format in ("edgelist", "adjacency")
        or (not options.format and _is_by_column(mapping))
    ):
        columns = [list(items.values() if isinstance(items, Mapping) else items or ()) for items in mapping.values()]
        if len(set(map(len, columns))) > 1:
            raise InputError(
                f"{name}: as a table's columns, the lists must be equally long. Leave out format and columns."
            )
        return cells.read(cells.table(lambda: zip(*columns, strict=True), list(mapping)), options)
    if options.format in ("groups", "enrollments"):
        table = cells.table(
            lambda: ([[] if is_missing(items) else list(items)] for items in mapping.values()), ["exams"]
        )
        return cells.read(table, Reading(format="groups", columns=("exams",), missing=options.missing))
    return _read_neighbors(mapping, options, name, cells, is_object)


def _is_by_column(mapping: Mapping[Any, Any]) -> bool:
    names = [key for key in mapping if isinstance(key, str)]
    if len(names) < max(2, len(mapping)) or not all(hasattr(items, "__len__") for items in mapping.values()):
        return False
    if len(set(map(len, mapping.values()))) > 1 or any(
        text_of(item) in mapping for items in mapping.values() for item in items
    ):
        return False
    return sum(map(words.is_header_word, names)) > 1 or (len(names[0]) > 1 and words.are_two_ends(*names[:2]))


def _read_neighbors(mapping: Mapping[Any, Any], options: Reading, name: str, cells: Cells, is_object: bool) -> Graph:
    def label_of(value: Any) -> Any:
        if isinstance(value, Mapping) and "id" in value:
            value = value["id"]
        return value if is_object else cells.label(value)

    vertices = {label_of(key): at for at, key in enumerate(mapping)}
    ends, weights, heads = [], [], len(vertices)
    for at, (key, items) in enumerate(mapping.items()):
        if is_missing(key):
            raise InputError(f"{name}: a key is {key!r}, which is no vertex. Remove it.")
        for item in () if is_missing(items) else items:
            detail = items[item] if isinstance(items, Mapping) else None
            if is_missing(item) or (options.missing and item == options.missing):
                continue
            if isinstance(detail, list) or (isinstance(item, list) and str(tuple(item)) not in vertices):
                raise InputError(f"{name}: {quote(key)} has lists within its neighbors. Give only their labels.")
            if isinstance(detail, int | float | np.number) and not detail:  # A row of a matrix.
                continue
            try:
                ends += [at, vertices.setdefault(label_of(item), len(vertices))]
            except TypeError:
                raise InputError(
                    f"{name}: {quote(key)} has the neighbor {quote(item)}, not a hashable label."
                ) from None
            weights.append(detail.get(options.weight) if isinstance(detail, Mapping) else detail)
    edges = np.array(ends, np.int32).reshape(-1, 2)
    graph = weigh(Labels(list(vertices)), edges, weights, options, name)
    graph.layout, graph.notes = "a mapping to neighbors", [note for note in graph.notes if "repeated" not in note]
    if heads > 1 and len(edges) > 2 and edges[:, 1].min() >= heads:
        graph.warnings.append(
            f"{name}: no neighbor is a key, so 2 colors will do. If these are students and their exams, "
            f"""use {'format="groups"' if is_object else "--format groups"}."""
        )
    return graph
