"""The searches for independent sets and cliques on the bit matrix, in each build."""

import itertools
from importlib import import_module

import networkx as nx
import numpy as np
from hypothesis import given, settings
from support import adjacency, graphs, networkx_graph, random_edges, seeds

from hpga_mpi._ext import cpu
from hpga_mpi.problem.recolor import classes_of
from hpga_mpi.search.coloring.extraction import Pool, Remainder

BUILDS = [import_module(f"hpga_mpi._ext.search_{name}") for name in cpu.instruction_sets()]


def episodes(build, graph, weights, seed, count):
    search = build.IndependentSets(graph.bits, seed)
    search.weigh(weights)
    return [(weight, tuple(vertices.tolist())) for weight, vertices in (search.episode(300) for _ in range(count))]


@settings(max_examples=40)
@given(graphs(max_vertices=20), seeds)
def test_the_heaviest_independent_set_is_found(graph, seed):
    weights = np.random.default_rng(seed).choice(np.array([0, 10, 11, 12], np.int32), graph[0])
    apart = nx.complement(networkx_graph(*graph))
    nx.set_node_attributes(apart, dict(enumerate(weights.tolist())), "weight")
    weight, vertices = max(episodes(BUILDS[0], adjacency(*graph), weights, seed, 20))
    assert weight == weights[list(vertices)].sum() >= 0.9 * nx.max_weight_clique(apart)[1]


def test_windows_of_a_large_graph_give_independent_sets_of_what_remains():
    for density in (0.003, 0.1, 0.5):
        graph = adjacency(1300, random_edges(1300, density))
        weights, matrix = (np.arange(1300, dtype=np.int32) % 7) * 100, graph.matrix()
        first, *others = [episodes(build, graph, weights, 1, 30) for build in BUILDS]
        assert all(other == first for other in others)
        for weight, vertices in first:
            assert len(set(vertices)) == len(vertices) and not matrix[np.ix_(vertices, vertices)].any()
            assert weight == weights[list(vertices)].sum() and weights[list(vertices)].all()


@settings(max_examples=30)
@given(graphs(max_vertices=70), seeds)
def test_the_largest_clique_is_found(graph, seed):
    searches = [build.DenseCliqueSearch(adjacency(*graph), seed) for build in BUILDS]
    for search in searches:
        search.run(3_000_000, 99)
    (clique,) = {tuple(sorted(search.best.tolist())) for search in searches}
    assert set(itertools.combinations(clique, 2)) <= set(graph[1])
    assert len(clique) == nx.max_weight_clique(networkx_graph(*graph), None)[1]


def test_the_pool_prefers_high_degrees_and_drops_broken_sets():
    remainder, pool = Remainder(adjacency(6, [(0, 2), (0, 3), (1, 2), (1, 3), (0, 4)])), Pool()
    pool.sets = [np.array(vertices, np.int32) for vertices in ([4, 5], [1, 5], [0, 1], [2, 3])]
    taken = []
    while (vertices := pool.pop_heaviest(remainder)) is not None:
        remainder.take(vertices)
        taken.append(vertices.tolist())
    assert taken[0] == [0, 1] and sorted(taken) == [[0, 1], [2, 3], [4, 5]]
    assert [vertices.tolist() for vertices in classes_of(remainder.colors)] == taken


def test_a_clique_outgrows_the_bytes_that_count_its_neighbors():
    rng = np.random.default_rng(1)
    matrix = rng.random((3000, 3000)) < rng.random(3000)[:, None] ** 4
    matrix[:400, :400] = True
    search = BUILDS[0].DenseCliqueSearch(adjacency(3000, np.argwhere(np.tril(matrix, -1))), 1)
    search.run(10**9, 400)
    assert len(search.best) >= 400
