"""Graphs that are Python objects. Other libraries' types are known by their methods, and never imported."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from contextlib import suppress
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from msgspec import structs
from numpy.typing import NDArray

from hpga_mpi.formats import polygons
from hpga_mpi.formats.idle_options import refuse_idle_options
from hpga_mpi.formats.tabular import advice, memory, words
from hpga_mpi.formats.tabular.heading import named_ends, shape_of
from hpga_mpi.formats.tabular.layouts import LAYOUTS
from hpga_mpi.formats.weights import account_for_entries, weigh
from hpga_mpi.model import limits
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph, Pattern
from hpga_mpi.model.labels import Labels, is_missing, number_ids
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.settings import Reading

NAME = "graph"


def to_graph(source: Any, options: Reading) -> Graph:
    graph = _to_graph(source, options)
    refuse_idle_options(graph, options, NAME)
    return graph


def _to_graph(source: Any, options: Reading) -> Graph:
    if options.wants_weights and not options.weight:
        options = structs.replace(options, weight=_only_number(source))
    is_table = bool(options.columns or options.missing or options.header) or options.format in LAYOUTS.keys() - {
        "edgelist"
    }
    is_table = is_table or options.radius is not None
    if hasattr(source, "geometry") and hasattr(source, "crs") and options.format in (None, "polygons"):
        return polygons.read_frame(source, options)
    if graph := _from_graph(source, options):
        is_regrouped = options.format in ("enrollments", "groups") and options.format != graph.format
        if options.columns or options.missing or is_regrouped:
            raise InputError(f"graph: a {type(source).__name__} is no table. Leave out format, columns and missing.")
        return graph
    cells = memory.Cells(NAME, is_object=True)
    if hasattr(source, "to_frame") and hasattr(source, "items") and hasattr(source, "dtype"):  # A pandas series.
        is_lists = all(map(memory.is_list, source)) and source.index.is_unique
        source = (
            dict(source.items())
            if is_lists and not source.index.equals(type(source)(range(len(source))).index)
            else list(source)
        )
    if hasattr(source, "columns") and hasattr(source, "shape"):
        return _as_python(cells.read(cells.from_frame(source), options)) if len(source) else _from_edges((), ())
    if isinstance(source, Mapping) and not hasattr(source, "isdisjoint"):  # networkx's `G.edges` is a set too.
        return memory.read_mapping(source, options, NAME, is_object=True)
    if hasattr(source, "__array__"):
        source = np.asarray(source)
        is_square = source.ndim == 2 and source.shape[0] == source.shape[1] and source.dtype.kind in "biufc"
        if (
            is_square
            and not options.columns
            and (
                options.format == "adjacency"
                or not (options.format or options.weight or (len(source) == 2 and source.dtype.kind != "b"))
            )
        ):
            return _from_dense(source, is_stated=bool(options.format))
        if not (is_table or options.weight):
            return _from_array(source) if options.format or not is_square else _from_two_by_two(source)
        header = source.dtype.names
        source = [dict(zip(header, row, strict=True)) for row in source.tolist()] if header else source.tolist()
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(
            f"graph: cannot color a {type(source).__name__}. Pass a path, a Graph, edges, a mapping to neighbors, "
            "a frame, a square matrix, or a graph of networkx, igraph or rustworkx."
        )
    rows = [tuple(row) if type(row).__name__.endswith("iterator") else row for row in source]
    if not options.format and all(isinstance(row, Set) for row in rows) and any(len(row) != 2 for row in rows):
        return _to_graph(rows, structs.replace(options, format="groups"))  # A set has no first and second item.
    has_header = options.header is None and _starts_with_header(rows)
    if not (is_table or options.weight or has_header):
        return _from_rows(rows, is_stated=bool(options.format))
    if options.weight and rows and all(isinstance(row, tuple) and isinstance(row[-1], Mapping) for row in rows):
        return _from_edges(rows, (), options)
    table = cells.from_rows(rows)
    table.header = (
        table.header
        or has_header
        or (None if options.header or any(not name.isdigit() for name in options.columns or ()) else False)
    )
    return _as_python(cells.read(table, options))


def _only_number(source: Any) -> str | None:
    """What selects the one number that the edges have beside their ends."""
    if hasattr(source, "is_multigraph"):
        source = list(islice(source.edges(data=True), 1))
    if hasattr(source, "vs"):  # igraph
        return names[0] if len(names := source.es.attributes()) == 1 else None
    first = source[0] if isinstance(source, list | tuple | np.ndarray) and len(source) else ()
    if not isinstance(first, list | tuple | np.ndarray) or len(first) != 3:
        return None
    if not isinstance(first[2], Mapping):
        return "3"
    return keys[0] if len(keys := [key for key, value in first[2].items() if isinstance(value, Real)]) == 1 else None


def _starts_with_header(rows: list[Any]) -> bool:
    """Whether the first row names columns, in words that are not labels further down."""
    top = rows[0] if rows[1:] and isinstance(rows[0], list | tuple) else ()
    if len(top) < 2 or not all(isinstance(name, str) for name in top):
        return False
    cells = {cell for row in rows[1:] if isinstance(row, list | tuple) for cell in row if isinstance(cell, str)}
    is_alike = not set(map(shape_of, top)).isdisjoint(map(shape_of, islice(cells, 1000)))
    is_named = named_ends(list(top)) or (sum(map(words.is_header_word, top)) > 1 and not is_alike)
    return bool(is_named) and cells.isdisjoint(top)


def _from_two_by_two(array: NDArray[Any]) -> Graph:
    """Two edges, unless it is said to be a matrix."""
    graph, matrix = _from_array(array), _from_dense(array, is_stated=True)
    if not array.diagonal().any() and graph.labels != matrix.labels:
        own = advice.Offer('format="edgelist"', "each row is one edge", graph)
        rival = advice.Offer('format="adjacency"', "each entry that is not 0 is an edge", matrix)
        graph.guesses = [advice.guess_for(NAME, graph, own, [rival])]
    return graph


def _as_python(graph: Graph) -> Graph:
    graph.format = graph.format if graph.format in ("polygons", "points") else "python"
    return graph


def _from_graph(source: Any, options: Reading) -> Graph | None:
    """The types that are graphs already."""
    if isinstance(source, Graph):
        if options.weight and not source.weights:
            raise InputError("graph: this Graph was read without weights. Pass weight to read_graph.")
        return source
    if hasattr(source, "is_multigraph"):
        return from_networkx(source, options, NAME)
    if hasattr(source, "get_edgelist") and hasattr(source, "vs"):  # igraph
        names = source.vs["name"] if "name" in source.vs.attributes() else []
        has_names = len({name for name in names if not is_missing(name)}) == source.vcount() > 0
        values = source.es[options.weight] if options.weight in source.es.attributes() else [None] * source.ecount()
        labels = Labels(names) if has_names else Labels.numbered(source.vcount(), first=0)
        return weigh(labels, np.array(source.get_edgelist(), np.int32).reshape(-1, 2), values, options, NAME)
    if hasattr(source, "weighted_edge_list") and hasattr(source, "node_indices"):  # rustworkx
        return _from_edges(source.weighted_edge_list(), source.node_indices(), options)
    if isinstance(getattr(source, "neighbors", None), Mapping) and hasattr(source, "weights"):  # libpysal
        return memory.read_mapping(source.neighbors, Reading(format="neighbors"), NAME, is_object=True)
    if hasattr(source, "tocoo"):
        if options.weight:
            raise InputError("graph: weight is for edge lists, and this is a matrix. Pass its entries as rows.")
        values = source.tocoo().data
        pattern = to_pattern(source)
        graph = _from_pattern(pattern._replace(entries=pattern.entries[values != 0]), values[values != 0])
        graph.unused += [count(zeros, "stored zero")] if (zeros := int((values == 0).sum())) else []
        return graph
    return None


def from_networkx(source: Any, options: Reading, name: str) -> Graph:
    graph = _from_edges(source.edges(data=True) if options.weight else source.edges(), source.nodes, options, name)
    keys = {key for _, _, data in source.edges(data=True) for key in data} - {options.weight}
    graph.unused += [f"the edges' {quote(key)}" for key in sorted(map(str, keys))]
    if source.is_multigraph() and name == NAME:
        vertices = {node: at for at, node in enumerate(source.nodes)}
        edges = [edge for edge in source.edges(keys=True, data=options.weight or False, default=1) if edge[3:] != (0,)]
        graph.listed = np.array([(vertices[edge[0]], vertices[edge[1]]) for edge in edges], np.int32).reshape(-1, 2)
        graph.edge_keys = [edge[2] for edge in edges]
    return graph


def to_pattern(matrix: Any) -> Pattern:
    """The stored entries of a SciPy matrix, or the nonzeros of anything that NumPy takes for a matrix of numbers."""
    if isinstance(matrix, list) and matrix and all(isinstance(row, tuple) and len(row) == 2 for row in matrix):
        raise InputError("graph: these pairs look like edges, not like a matrix. Pass a SciPy or NumPy matrix.")
    try:
        matrix = matrix if hasattr(matrix, "tocoo") else np.asarray(matrix)
    except ValueError:
        matrix = np.array(None)
    if len(matrix.shape) != 2 or matrix.dtype.kind not in "biufc":
        raise InputError("graph: expected a matrix of numbers, from SciPy or NumPy.")
    limits.check_size(NAME, vertices=max(matrix.shape))
    if hasattr(matrix, "tocoo"):
        stored = matrix.tocoo()
        return Pattern(matrix.shape, np.column_stack([stored.row, stored.col]).astype(np.int32))
    return Pattern(matrix.shape, np.argwhere((matrix != 0) & (matrix == matrix)).astype(np.int32))


def _from_pattern(pattern: Pattern, values: NDArray[Any]) -> Graph:
    if pattern.shape[0] != pattern.shape[1]:
        raise InputError(
            f"graph: the matrix has shape {pattern.shape}, not square, so it is not a graph. "
            'To color its columns or rows, pass variant="columns" or "rows".'
        )
    graph = Graph(
        Labels.numbered(pattern.shape[0], first=0), pattern.entries, loops_expected=True, repeats_expected=True
    )
    account_for_entries(graph, values, graph.num_loops, NAME)
    return graph


def _from_dense(matrix: NDArray[Any], *, is_stated: bool) -> Graph:
    is_edges_too = len(matrix) == 3 and (matrix[:, 0] != matrix[:, 1]).all() and not np.array_equal(matrix, matrix.T)
    if is_edges_too and not is_stated and not np.isin(matrix, (0, 1)).all():
        raise InputError(
            'graph: this array is ambiguous. Pass format="adjacency" if it is a matrix, '
            "or columns=[1, 2] if each row is an edge with its weight."
        )
    pattern = to_pattern(np.where(np.isinf(matrix), 0, matrix) if matrix.dtype.kind == "f" else matrix)
    return _from_pattern(pattern, matrix[tuple(pattern.entries.T)])


def _from_array(edges: NDArray[Any]) -> Graph:
    if edges.size and (edges.ndim != 2 or edges.shape[1] != 2):
        raise InputError(
            f"graph: an array has shape (m, 2) for edges or (n, n) for a matrix, not {edges.shape}. "
            "For a wider table of edges, pass columns=[1, 2]."
        )
    if edges.size and edges.dtype.kind in "iu" and edges.min() >= 0 and edges.max() < 2**62:
        ids, positions = number_ids(edges)
        return Graph(Labels(ids), positions)
    return _from_edges(edges.tolist(), ())


def _from_rows(source: list[Any], *, is_stated: bool) -> Graph:
    if source:
        if all(isinstance(row, Mapping) for row in source):
            cells = memory.Cells(NAME, is_object=True)
            return _as_python(cells.read(cells.from_rows(source), Reading()))
        is_square = (
            all(isinstance(row, list | tuple) and len(row) == len(source) > 2 for row in source) and not is_stated
        )
        if is_square and all(
            isinstance(cell, int | float) and (len(source) > 3 or cell in (0, 1)) for row in source for cell in row
        ):
            return _from_dense(np.array(source, np.float64), is_stated=True)
    graph = _from_edges(source, ())
    thirds = [row[2] for row in source if isinstance(row, list | tuple | np.ndarray) and len(row) > 2]
    graph.unused += [f"the third item of a row, such as {quote(third)}" for third in thirds[:1]]
    if not is_stated and any(not isinstance(third, Mapping) for third in thirds):
        rivals = []
        for layout in ("groups", "neighbors", "roster"):
            with suppress(InputError):
                rivals.append(
                    advice.Offer(
                        f'format="{layout}"', LAYOUTS[layout].meaning, to_graph(source, Reading(format=layout))
                    )
                )
        own = advice.Offer('format="edgelist"', "each row is one edge", graph)
        graph.guesses = [advice.guess_for(NAME, graph, own, rivals)] * bool(rivals)
    return graph


def _from_edges(
    edges: Iterable[Any], nodes: Iterable[Hashable], options: Reading | None = None, name: str = NAME
) -> Graph:
    vertices = {node: vertex for vertex, node in enumerate(nodes)}
    ends, values = [], []
    weight = options and options.weight
    for position, edge in enumerate(edges):
        try:
            # A third item is a weight, a key or attributes, as networkx gives them.
            u, v, *rest = islice(edge, 5)
            most_further = 0 if isinstance(edge, Set) else 1 + (len(rest) == 2 and isinstance(rest[1], Mapping))
            if isinstance(edge, str | bytes | Mapping) or len(rest) > most_further:
                raise ValueError
            ends += [vertices.setdefault(u, len(vertices)), vertices.setdefault(v, len(vertices))]
        except (TypeError, ValueError):
            raise InputError(
                f"{name}: edge {position} is {quote(edge)}, not a pair of hashable labels. For other rows, pass format."
            ) from None
        if weight:
            values.append(rest[-1].get(weight) if isinstance(rest[-1], Mapping) else rest[-1])
    labels, pairs = list(vertices), np.array(ends, np.int32).reshape(-1, 2)
    for vertex in (at for at, label in enumerate(labels) if is_missing(label)):
        found = np.flatnonzero((pairs == vertex).any(axis=1))
        place = f"edge {found[0]}" if len(found) else "a node"
        raise InputError(f"{name}: {place} has {labels[vertex]!r} where a label should be. Drop the missing values.")
    return weigh(Labels(labels), pairs, values, options or Reading(), name)
