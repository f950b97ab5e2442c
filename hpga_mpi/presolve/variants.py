"""The variants, each turned into plain coloring: items that share a group must differ."""

import copy
from collections import Counter
from typing import Any

import numpy as np

from hpga_mpi._ext import structure, transforms
from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.graph import Graph, Pattern
from hpga_mpi.problem.labels import EdgeLabels, Labels, StringLabels
from hpga_mpi.problem.pairs import no_rows
from hpga_mpi.problem.shots import Shots
from hpga_mpi.problem.strings import Hamiltonian, Strings

SHOWN_VERTICES = 100  # The first edges that a run shows are among so many.


def of_graph(graph: Graph, variant: str, *, keeps_repeats: bool | None = None) -> Graph:
    edges, vertices, keys = graph.adjacency.edges(), graph.adjacency.vertices(), None
    if variant == "star":
        graph = copy.copy(graph)
        graph.pattern = Pattern((len(vertices), len(vertices)), edges, variant=variant)
        graph.notes = ["a star coloring", *graph.notes]
        return graph
    if variant == "edges" and graph.listed is not None and (keeps_repeats or graph.edge_keys is not None):
        edges, keys = _repeated_edges(graph.listed, graph.edge_keys)
    elif variant == "edges" and keeps_repeats is None and _has_repeats(graph):
        raise InputError(
            f"{graph.name}: some edges are repeated.\n  If each repeat needs a color of its own:\n    --keep-repeats\n"
            "  If they count once:\n    --no-keep-repeats"
        )
    limits.check_size(_where(graph.name, variant), vertices=len(edges) if variant == "edges" else 0)
    if variant == "edges":
        members = np.column_stack([np.arange(len(edges), dtype=np.int32).repeat(2), edges.ravel()])
        incidence = _incidence(len(edges), len(vertices), members)
        joined = _join(EdgeLabels.of(graph.names, edges, keys), incidence, graph.name, variant)
        joined.known_coloring = (
            _color_edges(graph.adjacency, edges, incidence) if len(edges) == graph.num_edges else None
        )
    else:
        members = np.concatenate([edges, edges[:, ::-1], np.column_stack([vertices, vertices])])
        joined = _join(graph.names, _incidence(len(vertices), len(vertices), members), graph.name, variant)
        joined.sizes, joined.origin = graph.sizes, graph
    joined.take_source_of(graph)
    joined.notes = [f"variant {variant} of {graph.num_vertices} vertices and {graph.num_edges} edges", *graph.notes]
    if variant == "edges":
        joined.shapes, joined.implied, joined.bundles = [], {}, {}
        if graph.implied:
            joined.unused = [*graph.unused, f"the file's rules on vertices: {', '.join(graph.implied)}"]
    if keys is not None:
        joined.notes, joined.unused = (
            [text for text in texts if "repeat" not in text] for texts in (joined.notes, joined.unused)
        )
    return joined


def _has_repeats(graph: Graph) -> bool:
    """A list that has each edge once in each direction repeats none."""
    if graph.listed is None:
        return False
    listed = graph.listed[graph.listed[:, 0] != graph.listed[:, 1]]
    return not len(listed) == len(np.unique(listed, axis=0)) == 2 * graph.num_edges


def _repeated_edges(listed: Ints, keys: list[Any] | None) -> tuple[Ints, list[Any]]:
    """Without loops. Unless they have keys, the repeats of an edge are numbered from 0."""
    seen: Counter[frozenset[int]] = Counter()
    kept = np.flatnonzero(listed[:, 0] != listed[:, 1]).tolist()
    numbers = []
    for ends in map(frozenset, listed[kept].tolist()):
        numbers.append(seen[ends])
        seen[ends] += 1
    return listed[kept], numbers if keys is None else [keys[at] for at in kept]


def of_matrix(pattern: Pattern, variant: str) -> Graph:
    (rows, columns), entries, where = pattern.shape, pattern.entries, _where(pattern.name, variant)
    if variant == "star":
        if rows != columns:
            raise InputError(f"{where}: the matrix is {rows} by {columns}, not square. For a Jacobian, use bicoloring.")
        graph = Graph(Labels.numbered(rows, pattern.first), entries, loops_expected=True, repeats_expected=True)
    elif variant == "bicoloring":  # Its rule holds the entries, which are no edges: most ends get no color.
        if not len(entries):
            raise InputError(f"{where}: the matrix has no entries, so it needs no product. Check the input.")
        labels = [
            f"{side}{at + pattern.first}" for side, size in zip("rc", pattern.shape, strict=True) for at in range(size)
        ]
        graph = Graph(Labels(labels), no_rows(2))
        graph.first_edges = ""
    else:
        items, groups, members = (rows, columns, entries) if variant == "rows" else (columns, rows, entries[:, ::-1])
        graph = _join(Labels.numbered(items, pattern.first), _incidence(items, groups, members), pattern.name, variant)
    graph.name, graph.format = pattern.name, "mtx" if pattern.first else "python"
    what = {"star": "a star coloring", "bicoloring": "the rows and columns"}.get(variant, f"the {variant}")
    graph.notes, graph.pattern = [f"{what} of a {rows} by {columns} matrix"], pattern._replace(variant=variant)
    return graph


def of_strings(hamiltonian: Hamiltonian, variant: str, needs_edges: str) -> Graph:
    text, magnitudes, source = hamiltonian
    graph = Graph(StringLabels(text), no_rows(2), adjacency=Strings(text, variant).graph(needs_edges))
    graph.take_source_of(source)
    graph.notes = [f"{variant} groups of strings on {count(text.shape[1], 'qubit')}", *source.notes]
    graph.first_edges = ""
    if magnitudes is not None:
        graph.shots = Shots(magnitudes * (text != ord("I")).any(axis=1))
    return graph


def _where(name: str, variant: str) -> str:
    return f"{name} with variant {variant}"


def _incidence(items: int, groups: int, members: Ints) -> Adjacency:
    return Adjacency.from_edges(items + groups, members + np.array([0, items], np.int32))


def _join(labels: Labels, incidence: Adjacency, name: str, variant: str) -> Graph:
    n, where = len(labels), _where(name, variant)
    largest = (
        incidence.neighbors_of(n + int(incidence.degrees[n:].argmax()))
        if incidence.num_edges
        else np.empty(0, np.int32)
    )
    limits.check_size(where, edges=len(largest) * (len(largest) - 1) // 2)
    joined = incidence.join_shared(n, where)
    graph = Graph(labels, joined.prefix(min(n, SHOWN_VERTICES)).edges(), adjacency=joined)
    graph.name, graph.known_clique = name, np.array(largest, np.int32)
    return graph


def _color_edges(graph: Adjacency, edges: Ints, incidence: Adjacency) -> Ints:
    highest = int(graph.degrees.max(initial=0))
    # Fans fail only at full vertices of the highest degree, so the edges between those come last.
    order = np.argsort((graph.degrees[edges] == highest).sum(axis=1), kind="stable").astype(np.int32)
    is_bipartite = not graph.count_conflicts(structure.breadth_first(graph)[1])
    return transforms.color_edges(incidence, edges + np.int32(len(edges)), order, highest, is_bipartite)
