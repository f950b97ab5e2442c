"""Tables that are already values: frames, arrays, rows and mappings, from Python, JSON or a workbook."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np
from msgspec import structs

from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.tabular import advice, layouts, words
from hpga_mpi.formats.tabular.heading import named_ends, shape_of
from hpga_mpi.formats.tabular.lists import JOINER
from hpga_mpi.formats.tabular.table import Table
from hpga_mpi.formats.weights import weigh
from hpga_mpi.model.adjacency import Longs
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels, is_missing
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading

_MEANINGS = {
    "edgelist": "the keys name the columns of a table of edges",
    "neighbors": "each key is a vertex, with its neighbors",
    "groups": "each list holds items that must all differ",
    "roster": "each key is an item with what it uses, and items that share one must differ",
}


def is_list(value: Any) -> bool:
    """Also the arrays of NumPy and pandas. A tuple is a label."""
    return isinstance(value, list | set | frozenset) or getattr(value, "ndim", 0) == 1


def _holds_entries(column: Any) -> bool:
    values = np.asarray(column)
    return values.dtype.kind in "biuf" or all(isinstance(each, Real | np.bool_) or is_missing(each) for each in values)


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
        self._name, self.is_object = name, is_object
        self._values: dict[str, Any] = {}

    def label(self, value: Any) -> str:
        if isinstance(value, Mapping):
            raise InputError(f"{self._name}: {quote(value)} is no label. Give numbers or text.")
        text = text_of(value)
        if self.is_object and text:
            value = value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value
            value = int(value) if isinstance(value, float) and words.is_count(text.lstrip("-")) else value
            while (known := self._values.setdefault(text, value)) is not value and known != value:
                text += "'"  # 1 and "1" are two labels.
        return text

    def value(self, text: str) -> Any:
        """The object that a cell stands for."""
        return self._values.get(text, text)

    def cell(self, value: Any) -> str:
        if is_list(value):
            return JOINER + JOINER.join(map(self.label, value))
        return str(value) if isinstance(value, Mapping) else self.label(value)

    def table(self, rows: Callable[[], Iterable[Iterable[Any]]], header: Sequence[Any] | None = None) -> Table:
        def read_rows() -> Iterator[Row]:
            for line, values in enumerate(chain([] if header is None else [header], rows()), header is None):
                if any(cells := list(map(self.cell, values))):
                    yield Row(line, cells)

        return Table(self._name, read_rows, header=header is not None or None, is_object=self.is_object)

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

    def from_frame(self, frame: Any, *, leads_with_index: bool = False) -> Table:
        """An index that has a name or labels is a column too: the last, so that the others keep their numbers."""
        names, index = list(frame.columns), list(frame.index) if hasattr(frame, "index") else None
        columns = (
            [frame.iloc[:, at] for at in range(len(names))]
            if hasattr(frame, "iloc")
            else [frame[name] for name in names]
        )
        is_unnamed = names == list(range(len(names)))
        is_square = index and set(index) == set(names) and (len(names) > 2 or not is_unnamed)
        if index and is_square and all(map(_holds_entries, columns)):
            return self.table(lambda: zip(index, *columns, strict=True), ["", *names])
        if index and (len(names) == 1 or (leads_with_index and frame.index.name not in (None, *names))):
            return self.table(lambda: zip(index, *columns, strict=True), [frame.index.name or "index", *names])
        table = self.table(lambda: zip(*columns, strict=True), names)
        has_name = bool(index) and frame.index.name not in (None, *names)
        if index and (has_name or not all(isinstance(label, int) for label in index[:100])):
            table = self.table(lambda: zip(*columns, index, strict=True), [*names, frame.index.name or "index"])

        def read_numbers(line: int, chosen: tuple[int, ...]) -> Longs | None:
            pairs = np.column_stack([np.asarray(columns[at] if at < len(columns) else index) for at in chosen])
            is_plain = pairs.dtype.kind in "iu" and pairs.min() >= 0 and pairs.max() < 2**62
            return pairs.astype(np.int64) if is_plain else None

        table.read_numbers = read_numbers
        return table

    def read(self, table: Table, options: Reading) -> Graph:
        graph = layouts.read(table, options)
        if self.is_object and isinstance(graph.names.values, list):
            graph.names = Labels(list(map(self.value, graph.names.values)))
        elif self.is_object and graph.format != "adjacency":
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
    is_by_column = _is_by_column(mapping)
    layout = "edgelist" if options.columns else options.format
    graph = _read_mapping_as(layout or ("edgelist" if is_by_column else "neighbors"), mapping, options, name, cells)
    items = {text_of(item) for items in mapping.values() if not is_missing(items) for item in items}
    is_apart = len(mapping) > 1 and len(items) > 1 and items.isdisjoint(map(text_of, mapping))
    if layout or graph.guesses or not is_apart or (is_by_column and named_ends(list(mapping))):
        return graph
    offers = []
    for other in ("edgelist", "neighbors", "groups", "roster"):
        with suppress(InputError):
            tried = _read_mapping_as(other, mapping, structs.replace(options, format=other), name, cells)
            spelled = f'format="{other}"' if is_object else f"--format {other}"
            offers.append(
                (other == ("edgelist" if is_by_column else "neighbors"), advice.Offer(spelled, _MEANINGS[other], tried))
            )
    for own in [offer for is_own, offer in offers if is_own]:
        graph.guesses = [advice.guess_for(name, graph, own, [offer for is_own, offer in offers if not is_own])]
    return graph


def _read_mapping_as(layout: str, mapping: Mapping[Any, Any], options: Reading, name: str, cells: Cells) -> Graph:
    if layout in ("edgelist", "adjacency", "ticks"):
        columns = [
            list(items.values() if isinstance(items, Mapping) else () if is_missing(items) else items)
            for items in mapping.values()
        ]
        if len(set(map(len, columns))) > 1:
            raise InputError(
                f"{name}: as a table's columns, the lists must be equally long. Leave out format and columns."
            )
        return cells.read(cells.table(lambda: zip(*columns, strict=True), list(mapping)), options)
    if layout in ("groups", "enrollments", "roster"):
        rows = [(key, [] if is_missing(items) else list(items)) for key, items in mapping.items()]
        how = (
            Reading(format="roster", columns=("key", "list"))
            if layout == "roster"
            else Reading(format="groups", columns=("list",))
        )
        graph = cells.read(cells.table(lambda: rows, ["key", "list"]), structs.replace(how, missing=options.missing))
        graph.unused = [text for text in graph.unused if not text.startswith("column")]
        return graph
    return _read_neighbors(mapping, options, name, cells, cells.is_object)


def _is_by_column(mapping: Mapping[Any, Any]) -> bool:
    names = [key for key in mapping if isinstance(key, str)]
    if len(names) < max(2, len(mapping)) or not all(hasattr(items, "__len__") for items in mapping.values()):
        return False
    if len(set(map(len, mapping.values()))) > 1 or any(
        text_of(item) in mapping for items in mapping.values() for item in items
    ):
        return False
    if not set(map(shape_of, names)).isdisjoint(
        shape_of(text_of(item)) for items in mapping.values() for item in items
    ):
        return False  # `Exam A` beside `Exam C` is a vertex.
    return sum(map(words.is_header_word, names)) > 1 or (len(names[0]) > 1 and words.are_two_ends(*names[:2]))


def _read_neighbors(mapping: Mapping[Any, Any], options: Reading, name: str, cells: Cells, is_object: bool) -> Graph:
    def label_of(value: Any) -> Any:
        if isinstance(value, Mapping) and "id" in value:
            value = value["id"]
        return value if is_object else cells.label(value)

    vertices = {label_of(key): at for at, key in enumerate(mapping)}
    ends, weights = [], []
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
    graph = weigh(Labels(list(vertices)), edges, weights, options, name, repeats_expected=True)
    graph.layout = "a mapping to neighbors"
    if not options.weight and any(
        detail not in (None, {}, 1) for detail in weights if not isinstance(detail, np.ndarray)
    ):
        graph.unused.append("the values beside the neighbors")
    return graph
