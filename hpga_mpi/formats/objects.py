"""Graphs that are Python objects. networkx and SciPy are known by their methods, and never imported."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.model import limits
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels, number_ids
from hpga_mpi.model.phrases import quote


def to_graph(source: Any) -> Graph:
    if isinstance(source, Graph):
        return source
    if hasattr(source, "is_multigraph"):
        return _from_edges(source.edges(), source.nodes)
    if hasattr(source, "tocoo"):
        return _from_matrix(source)
    if hasattr(source, "__array__"):
        return _from_array(np.asarray(source))
    if isinstance(source, Iterable) and not isinstance(source, bytes | Mapping):
        return _from_edges(source, ())
    raise InputError(
        f"graph: cannot color a {type(source).__name__}. "
        "Pass a path, a Graph, a networkx graph, a square SciPy sparse matrix, or edges."
    )


def _from_matrix(matrix: Any) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"graph: the matrix has shape {matrix.shape}, not square, so it is not a graph.")
    limits.check_size("graph", vertices=matrix.shape[0])
    entries = matrix.tocoo()
    edges = np.column_stack([entries.row, entries.col])[entries.data != 0].astype(np.int32)
    return Graph(Labels.numbered(matrix.shape[0], first=0), edges, loops_expected=True)


def _from_array(edges: NDArray[Any]) -> Graph:
    if edges.size and (edges.ndim != 2 or edges.shape[1] != 2):
        raise InputError(
            f"graph: an array of edges has shape (m, 2), not {edges.shape}. "
            "For an adjacency matrix, pass scipy.sparse.csr_array(matrix)."
        )
    if edges.size and edges.dtype.kind in "iu" and edges.min() >= 0 and edges.max() < 2**62:
        ids, positions = number_ids(edges)
        return Graph(Labels(ids), positions)
    return _from_edges(edges.tolist(), ())


def _from_edges(edges: Iterable[Any], nodes: Iterable[Hashable]) -> Graph:
    vertices = {node: vertex for vertex, node in enumerate(nodes)}
    ends = []
    for position, edge in enumerate(edges):
        try:
            # A third item is a weight or attributes, as networkx gives them.
            u, v, *rest = islice(edge, 4)
            if isinstance(edge, str | bytes) or len(rest) > 1 or _is_nan(u) or _is_nan(v):
                raise ValueError
            ends += [vertices.setdefault(u, len(vertices)), vertices.setdefault(v, len(vertices))]
        except (TypeError, ValueError):
            raise InputError(f"graph: edge {position} is {quote(edge)}, not a pair of hashable labels.") from None
    return Graph(Labels(list(vertices)), np.array(ends, np.int32).reshape(-1, 2))


def _is_nan(label: object) -> bool:
    return isinstance(label, float) and label != label
