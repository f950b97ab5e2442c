"""Mappings, from Python or JSON: each vertex with its neighbors, a student with the exams, or a table by column."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from msgspec import structs

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, is_missing
from hpga_mpi.reading.layouts import choosing, clues
from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.memory import Cells, text_of
from hpga_mpi.reading.tabular.table import Table
from hpga_mpi.reading.weights import weigh


def read_cells(cells: Cells, table: Table, options: Reading) -> Graph:
    """The graph in a table of values, with those values as its labels."""
    graph = choosing.read(table, options)
    is_numbered = not isinstance(graph.names.values, list)
    if cells.is_object and not (is_numbered and graph.format == "adjacency"):
        is_text = not is_numbered or cells.has_numbers_as_text
        graph.names = Labels(list(map(cells.value, graph.labels)) if is_text else graph.names.values)
    if cells.is_object and graph.format not in ("polygons", "points"):
        graph.format = "python"
    return graph


def read_mapping(mapping: Mapping[Any, Any], options: Reading, cells: Cells) -> Graph:
    for key, items in mapping.items():
        if not is_missing(items) and (isinstance(items, str | bytes) or not isinstance(items, Iterable)):
            raise InputError(f"{cells.name}: {quote(key)} has {quote(items)}, not a list of neighbors.")
    lists: dict[Any, Any] = {key: [] if is_missing(items) else items for key, items in mapping.items()}
    columns = [list(items.values() if isinstance(items, Mapping) else items) for items in lists.values()]
    is_a_table = options.columns or options.format in ("edgelist", "adjacency", "ticks", "points")
    if is_a_table or (not options.format and _is_by_column(list(lists), columns)):
        if len(set(map(len, columns))) > 1:
            raise InputError(f"{cells.name}: a table's columns must be equally long. Leave out format and columns.")
        return read_cells(cells, cells.table(lambda: zip(*columns, strict=True), list(lists)), options)
    items = {text_of(item) for items in lists.values() for item in items}
    is_apart = len(lists) > 1 and len(items) > 1 and items.isdisjoint(map(text_of, lists))
    if options.format == "neighbors" or not (options.format or is_apart):
        return _read_neighbors(lists, options, cells)
    table = cells.table(lambda: ((key, list(items)) for key, items in lists.items()), ["key", "list"])
    if not options.format:
        names = ("groups", "roster", "neighbors")
        answers = [(choosing.LAYOUTS[name].MEANS, table.options(format=name)) for name in names]
        raise table.question("no key stands in a list, so this can be read in several ways.", answers)
    layout, wanted = ("roster", ("key", "list")) if options.format == "roster" else ("groups", ("list",))
    graph = read_cells(cells, table, structs.replace(options, format=layout, columns=wanted))
    graph.unused = [text for text in graph.unused if "column 'key'" not in text]
    return graph


def _is_by_column(keys: list[Any], columns: list[list[Any]]) -> bool:
    if len(keys) < 2 or not all(isinstance(key, str) for key in keys) or len(set(map(len, columns))) > 1:
        return False
    # `Exam A` beside `Exam C` is a vertex.
    stems = {words.stem(text_of(item)) for column in columns for item in column}
    is_named = sum(map(clues.is_heading, keys)) > 1 or (len(keys[0]) > 1 and words.are_two_ends(*keys[:2]))
    return is_named and stems.isdisjoint(map(words.stem, keys))


def _read_neighbors(mapping: Mapping[Any, Any], options: Reading, cells: Cells) -> Graph:
    def label_of(value: Any) -> Any:
        value = value["id"] if isinstance(value, Mapping) and "id" in value else value
        return value if cells.is_object else cells.label(value)

    name, vertices = cells.name, {label_of(key): at for at, key in enumerate(mapping)}
    ends, weights = [], []
    for at, (key, items) in enumerate(mapping.items()):
        if is_missing(key):
            raise InputError(f"{name}: a key is {key!r}, which is no vertex. Remove it.")
        for item in items:
            detail = items[item] if isinstance(items, Mapping) else None
            is_a_zero = isinstance(detail, int | float | np.number) and not detail  # In a row of a matrix.
            if is_a_zero or is_missing(item) or (options.missing and item == options.missing):
                continue
            is_nested = isinstance(detail, list) or (isinstance(item, list) and str(tuple(item)) not in vertices)
            if is_nested or type(label := label_of(item)).__hash__ is None:
                raise InputError(f"{name}: {quote(key)} has lists within its neighbors. Give only hashable labels.")
            ends += [at, vertices.setdefault(label, len(vertices))]
            weights.append(detail.get(options.weight) if isinstance(detail, Mapping) else detail)
    edges = np.array(ends, np.int32).reshape(-1, 2)
    graph = weigh(Labels(list(vertices)), edges, weights, options, name, repeats_expected=True)
    graph.layout = "a mapping to neighbors"
    if not options.weight and any(not isinstance(each, np.ndarray) and each not in (None, {}, 1) for each in weights):
        graph.unused.append("the values beside the neighbors")
    return graph
