"""The variants, against their definitions."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from rule_support import read_table
from scipy import sparse
from support import assert_refused, graphs, networkx_graph, seeds

import hpga_mpi

QUICK = {"max_generations": 0, "seed": 1}


def assert_apart(groups, coloring):
    assert all(len({coloring[item] for item in group}) == len(group) for group in groups)


@given(graphs(), seeds)
def test_edges_take_at_most_one_color_over_the_highest_degree_and_none_if_bipartite(graph, seed):
    n, edges = graph
    halved = [(u, v) for u, v in edges if (u + v + seed) % 2 and (u + v) % 2]
    for pairs, spare in ((edges, 1), (halved, 0)):
        graph = networkx_graph(n, pairs)
        result = hpga_mpi.color(graph, variant="edges", **QUICK)
        coloring = {frozenset(edge): color for edge, color in result.coloring.items()}
        assert set(coloring) == set(map(frozenset, pairs))
        assert_apart([list(map(frozenset, graph.edges(v))) for v in graph], coloring)
        assert result.lower_bound <= result.num_colors <= max(degree for _, degree in graph.degree) + spare


@given(graphs(max_vertices=25))
def test_distance_two_is_the_square_of_the_graph(graph):
    graph = networkx_graph(*graph)
    result, square = hpga_mpi.color(graph, variant="distance-2", **QUICK), nx.power(graph, 2)
    assert_apart(square.edges, result.coloring)
    assert all(square.has_edge(*pair) for pair in itertools.combinations(result.clique, 2))


@given(seeds)
def test_columns_and_rows_of_any_shape(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random(rng.integers(1, 15, 2)) < 0.25
    for variant, lines in (("columns", matrix), ("rows", matrix.T)):
        result = hpga_mpi.color(sparse.csr_array(matrix), variant=variant, **QUICK)
        assert list(result.coloring) == list(range(lines.shape[1]))
        assert_apart([np.flatnonzero(line).tolist() for line in lines], result.coloring)
        assert all((lines[:, u] & lines[:, v]).any() for u, v in itertools.combinations(result.clique, 2))


def test_an_edge_coloring_is_written_verified_resumed_and_reported(cli, tmp_path):
    nx.write_edgelist(nx.petersen_graph(), tmp_path / "g.edges", data=False)
    options = ["--variant", "edges"]
    for _ in range(2):
        outcome = cli("g.edges", *options, "--output", "out", "--resume")
        assert "4 (optimal)" in outcome.stdout and "warning" not in outcome.stderr
    rows = read_table(tmp_path / "out/coloring.csv")
    assert len(rows) == 15 and list(rows[0]) == ["source", "target", "color"]
    assert "is optimal" in cli("verify", "g.edges", "out/coloring.csv", *options, "--proof", "out/proof.json").stdout
    assert cli("report", "out").returncode == 0


def test_the_diagonal_of_a_matrix_counts(cli, tmp_path):
    (tmp_path / "m.mtx").write_text("%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 1\n1 3\n")
    assert cli("m.mtx", "--variant", "columns", "--output", "out").returncode == 0
    color = {row["vertex"]: row["color"] for row in read_table(tmp_path / "out/coloring.csv")}
    assert list(color) == ["1", "2", "3"] and color["1"] != color["3"]


@pytest.mark.parametrize("variant", ["edges", "distance-2"])
def test_a_transform_that_would_not_fit_is_refused(cli, tmp_path, variant):
    (tmp_path / "star.edges").write_text("".join(f"0 {leaf}\n" for leaf in range(1, 200_000)))
    assert_refused(cli("star.edges", "--variant", variant), f"variant {variant}", "over the limit")
