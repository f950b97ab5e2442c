"""Graphs that are Python objects. Other libraries' types are known by their methods, and never imported."""

from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import chain, islice
from numbers import Real
from typing import Any

import numpy as np
from msgspec import structs
from numpy.typing import NDArray

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.graph import Graph, Pattern
from hpga_mpi.problem.labels import Labels, is_missing, number_ids
from hpga_mpi.reading import polygons
from hpga_mpi.reading.foreign import refuse_idle_options
from hpga_mpi.reading.layouts import clues
from hpga_mpi.reading.mappings import read_cells, read_mapping
from hpga_mpi.reading.tabular import memory
from hpga_mpi.reading.weights import account_for_entries, weigh

NAME = "graph"


def to_graph(source: Any, options: Reading) -> Graph:
    graph = _to_graph(source, options)
    refuse_idle_options(graph, options, NAME)
    return graph


def _to_graph(source: Any, options: Reading) -> Graph:
    if hasattr(source, "geometry") and hasattr(source, "crs") and options.format in (None, "polygons"):
        return polygons.read_frame(source, options)
    if graph := _from_graph(source, options):
        is_regrouped = options.format in ("enrollments", "groups") and options.format != graph.format
        if options.columns or options.missing or is_regrouped:
            raise InputError(f"graph: a {type(source).__name__} is no table. Leave out format, columns and missing.")
        return graph
    cells = memory.Cells(NAME, is_object=True)
    if hasattr(source, "to_frame") and hasattr(source, "items") and hasattr(source, "dtype"):  # A pandas series.
        has_keys = source.index.is_unique and list(source.index) != list(range(len(source)))
        source = dict(source.items()) if has_keys and all(map(memory.is_list, source)) else list(source)
    if hasattr(source, "columns") and hasattr(source, "shape"):
        return read_cells(cells, cells.from_frame(source), options) if len(source) else _from_edges((), (), options)
    if isinstance(source, Mapping) and not hasattr(source, "isdisjoint"):  # networkx's `G.edges` is a set too.
        return read_mapping(source, options, cells)
    is_table = options.columns or options.missing or options.header or options.radius is not None
    is_table = is_table or options.format not in (None, "edgelist", "adjacency")
    if hasattr(source, "__array__"):
        source = np.asarray(source)
        if not is_table and not options.weight and (graph := _from_array(source, options)):
            return graph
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
    top = rows[0] if rows and isinstance(rows[0], list | tuple) else ()
    may_be_a_header = rows[1:] and top and all(isinstance(name, str) and clues.is_heading(name) for name in top)
    has_more = options.format == "adjacency" or (len(top) > 2 and not isinstance(top[-1], Mapping))
    if not (is_table or may_be_a_header or has_more or (rows and isinstance(rows[0], Mapping))):
        return _from_edges(rows, (), options)
    table = cells.from_rows(rows)
    if not (may_be_a_header or options.columns or options.format in ("adjacency", "ticks")):
        table.has_header = bool(table.has_header)
    if not options.format and len(top) == len(rows) > 2 and np.array(rows, object).shape == (len(rows), len(rows)):
        is_a_matrix = all(isinstance(cell, Real) and (len(rows) > 3 or cell in (0, 1)) for row in rows for cell in row)
        return _from_dense(np.array(rows, np.float64), options) if is_a_matrix else read_cells(cells, table, options)
    return read_cells(cells, table, options)


def _only_number(options: Reading, attributes: Iterable[Any]) -> Reading:
    """If a rule needs weights, the one number that the edges have will do."""
    numbers = [key for key, value in dict(attributes).items() if isinstance(value, Real)]
    is_needed = options.weights_use == "needed" and not options.weight
    return structs.replace(options, weight=numbers[0]) if is_needed and len(numbers) == 1 else options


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
        options = _only_number(options, source.es[0].attributes() if source.ecount() else {})
        values = source.es[options.weight] if options.weight in source.es.attributes() else [None] * source.ecount()
        labels = Labels(names) if has_names else Labels.numbered(source.vcount(), first=0)
        return weigh(labels, np.array(source.get_edgelist(), np.int32).reshape(-1, 2), values, options, NAME)
    if hasattr(source, "weighted_edge_list") and hasattr(source, "node_indices"):  # rustworkx
        return _from_edges(source.weighted_edge_list(), source.node_indices(), options)
    if isinstance(getattr(source, "neighbors", None), Mapping) and hasattr(source, "weights"):  # libpysal
        return read_mapping(source.neighbors, Reading(format="neighbors"), memory.Cells(NAME, is_object=True))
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
    options = _only_number(options, next(iter(source.edges(data=True)), (0, 0, {}))[2])
    if options.weight or source.is_multigraph() or source.is_directed():
        graph = _from_edges(source.edges(data=True) if options.weight else source.edges(), source.nodes, options, name)
        attributes = (data for _, _, data in source.edges(data=True))
    else:  # Without a step in Python for each edge.
        vertices, lists = {node: at for at, node in enumerate(source.nodes)}, dict(source.adjacency())
        sources = np.array([vertices[node] for node in lists], np.int32).repeat(list(map(len, lists.values())))
        targets = np.fromiter(map(vertices.__getitem__, chain.from_iterable(lists.values())), np.int32, len(sources))
        graph = _labeled(list(vertices), np.column_stack([sources, targets])[sources <= targets], [], options, name)
        attributes = (data for each in lists.values() for data in filter(None, each.values()))
    keys = set(chain.from_iterable(attributes)) - {options.weight}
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


def _from_pattern(pattern: Pattern, values: NDArray[Any], asks: str = "") -> Graph:
    if pattern.shape[0] != pattern.shape[1]:
        raise InputError(
            f"graph: the matrix has shape {pattern.shape}, not square, so it is not a graph. "
            'To color its columns or rows, pass variant="columns" or "rows".'
        )
    graph = Graph(
        Labels.numbered(pattern.shape[0], first=0), pattern.entries, loops_expected=True, repeats_expected=True
    )
    account_for_entries(graph, values, graph.num_loops, NAME, asks)
    return graph


def _from_dense(matrix: NDArray[Any], options: Reading) -> Graph:
    pattern = to_pattern(np.where(np.isinf(matrix), 0, matrix) if matrix.dtype.kind == "f" else matrix)
    return _from_pattern(pattern, matrix[tuple(pattern.entries.T)], "" if options.format else 'format="adjacency"')


def _from_array(array: NDArray[Any], options: Reading) -> Graph | None:
    """A matrix, or edges between whole numbers. Any other array is a table."""
    if array.size and array.ndim != 2 and not array.dtype.names:
        raise InputError(f"graph: an array has shape (m, 2) for edges or (n, n) for a matrix, not {array.shape}.")
    is_square = array.ndim == 2 and len(array) == array.shape[1] and array.dtype.kind in "biufc"
    if is_square and options.format != "edgelist":
        is_mirrored, is_binary = np.array_equal(array, array.T), np.isin(array, (0, 1)).all()
        has_edges = len(array) <= 3 and array.dtype.kind != "b" and (array[:, 0] != array[:, 1]).all()
        if options.format or not has_edges or (len(array) == 3 and (is_mirrored or is_binary)):
            return _from_dense(array, options)
        if len(array) == 3 or not (array.diagonal().any() or is_binary):
            fix = 'Pass format="adjacency" if it is a matrix, or format="edgelist" if each row is an edge'
            raise InputError(f"graph: this array is ambiguous. {fix}.")
    if array.shape[1:] == (2,) and array.size and array.dtype.kind in "iu" and array.min() >= 0 and array.max() < 2**62:
        ids, positions = number_ids(array)
        return Graph(Labels(ids), positions)
    return None


def _from_edges(edges: Iterable[Any], nodes: Iterable[Hashable], options: Reading, name: str = NAME) -> Graph:
    vertices = {node: vertex for vertex, node in enumerate(nodes)}
    ends, values = [], []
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
        if not position and rest and isinstance(rest[-1], Mapping):
            options = _only_number(options, rest[-1])
        if options.weight:
            values.append(rest and (rest[-1].get(options.weight) if isinstance(rest[-1], Mapping) else rest[-1]))
    return _labeled(list(vertices), np.array(ends, np.int32).reshape(-1, 2), values, options, name)


def _labeled(labels: list[Any], pairs: Ints, values: list[Any], options: Reading, name: str) -> Graph:
    for vertex in (at for at, label in enumerate(labels) if is_missing(label)):
        found = np.flatnonzero((pairs == vertex).any(axis=1))
        place = f"edge {found[0]}" if len(found) else "a node"
        raise InputError(f"{name}: {place} has {labels[vertex]!r} where a label should be. Drop the missing values.")
    return weigh(Labels(labels), pairs, values, options, name)
