"""A graph gives the same answers from its bit matrix as from its lists."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support import adjacency, conflicts, graphs, neighbor_sets, random_colors, random_edges, seeds

from hpga_mpi import read_graph
from hpga_mpi._ext import dense, structure
from hpga_mpi.problem.adjacency import Adjacency, MatrixAdjacency
from hpga_mpi.problem.clashes import clashing_edges
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels


def both_forms(n, edges):
    pairs = np.array(edges, np.int32).reshape(-1, 2)
    return Adjacency.from_offsets(*structure.build_lists(n, pairs)), MatrixAdjacency(dense.from_edges(n, pairs))


@settings(max_examples=60)
@given(graphs(max_vertices=150), st.integers(1, 9), seeds)
def test_the_forms_agree(graph, k, seed):
    (n, edges), rng = graph, np.random.default_rng(seed)
    lists, matrix = both_forms(n, edges)
    order, colors = rng.permutation(n).astype(np.int32), random_colors(n, k, seed) - 1
    some, partial = order[: rng.integers(n + 1)], np.where(rng.random(n) < 0.5, lists.estimator(), np.int32(-1))
    assert matrix.count_conflicts(colors) == conflicts(edges, colors.tolist())
    for ask in (
        lambda graph: graph.neighbors,
        lambda graph: graph.neighbors_of(n // 2),
        lambda graph: graph.estimator(),
        lambda graph: graph.dsatur(),
        lambda graph: graph.components(),
        lambda graph: graph.first_fit(order, partial),
        lambda graph: graph.subgraph(some).edges(),
        lambda graph: graph.prefix(len(some)).edges(),
        lambda graph: graph.with_lists().prefix(len(some)).edges(),
        lambda graph: np.sort(graph.smallest_last()[1]),
    ):
        assert np.array_equal(ask(lists), ask(matrix))
    for form in (lists, matrix):
        kept = form.uncolor_conflicts(colors)
        assert not conflicts(edges, kept.tolist()) and ((kept == colors) | (kept < 0)).all()
        clashes = clashing_edges(Graph(Labels.numbered(n), np.empty((0, 2), np.int32), adjacency=form), colors)
        assert list(clashes) == [(u, v) for u, v in edges if colors[u] == colors[v] >= 0]
    (order, cores), near = matrix.smallest_last(), neighbor_sets(n, edges)
    assert all(len(near[v] & set(order[:at].tolist())) <= cores[at] for at, v in enumerate(order))


def test_a_dense_file_is_colored_and_named_without_its_lists(tmp_path):
    n, edges = 600, random_edges(600, 0.3)
    triangle = np.tril(adjacency(n, edges).matrix())
    header = f"p edge {n} {len(edges)}\n"
    rows = b"".join(np.packbits(row[: v + 1]).tobytes() for v, row in enumerate(triangle))
    (tmp_path / "g.col.b").write_bytes(f"{len(header)}\n{header}".encode() + rows)
    graph = read_graph(tmp_path / "g.col.b")
    listed = Graph(Labels.numbered(n), np.empty((0, 2), np.int32), adjacency=both_forms(n, edges)[0])
    assert graph.sha256 == listed.sha256 and not conflicts(edges, graph.adjacency.dsatur())
    assert "neighbors" not in vars(graph.adjacency)
