"""Annealing and affinity, against plain NumPy."""

import itertools
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import adjacency, conflicts, graphs, random_colors, random_edges, seeds

from hpga_mpi import color
from hpga_mpi._ext import cpu
from hpga_mpi.common import limits
from hpga_mpi.experiments.generators import Recipe, generate
from hpga_mpi.search.coloring import affinity
from hpga_mpi.search.coloring.kernels import FOREVER

BUILDS = [import_module(f"hpga_mpi._ext.search_{name}") for name in cpu.instruction_sets()]


def loaded(build, name, n, edges, k, seed, strength, temperature):
    graph = adjacency(n, edges)
    kernel = getattr(build, name)(graph, k, seed)
    if name == "DenseAnnealing":
        kernel.pair_costs = affinity.pair_costs(graph, strength)
    kernel.temperature = temperature
    kernel.load(random_colors(n, k, seed))
    return kernel


@pytest.mark.parametrize("name", ["DenseAnnealing", "ListAnnealing"])
@settings(max_examples=30)
@given(graphs(max_vertices=150), st.integers(1, 20), seeds, st.sampled_from([0, -0.06, 0.25]), st.floats(0, 1))
def test_scores_match_a_recount_in_every_build(name, graph, k, seed, strength, temperature):
    kernels = [loaded(build, name, *graph, k, seed, strength, temperature) for build in BUILDS]
    for kernel, iterations in itertools.product(kernels, (0, 1, 300)):
        kernel.run(iterations, FOREVER)
        assert kernel.score == conflicts(graph[1], kernel.current) and kernel.current.max() < k
        assert kernel.best_score == conflicts(graph[1], kernel.best)
        if name == "DenseAnnealing":
            same = kernel.current[:, None] == kernel.current
            assert 2 * kernel.energy == kernel.pair_costs[:, : graph[0]][same].sum(dtype=int)
    assert len({(kernel.current.tobytes(), kernel.work) for kernel in kernels}) == 1


@pytest.mark.parametrize("name", ["DenseAnnealing", "ListAnnealing"])
def test_colors_are_drawn_by_their_boltzmann_weights(name):
    """The ends of an edge share one of 3 colors with odds of exp(-1 / T) to 2."""
    edges = [(v, v + 1000) for v in range(1000)]
    kernel, scores = loaded(BUILDS[0], name, 2000, edges, 3, 1, 0, 0.5), []
    for _ in range(40):
        kernel.run(5000, FOREVER)
        scores.append(kernel.score)
    assert np.mean(scores) / 1000 == pytest.approx(np.exp(-2) / (np.exp(-2) + 2), rel=0.1)


@pytest.mark.parametrize("k", [2, 5, 70])
def test_hubs_and_the_focused_walk_keep_the_score(k):
    edges = [*((0, v) for v in range(1, 900)), *((u + 1, v + 1) for u, v in random_edges(899, k / 200))]
    kernel = loaded(BUILDS[0], "ListAnnealing", 900, edges, k, 1, 0, 0.3)
    for kernel.is_focused in (False, True, False, True):
        kernel.run(2000, 10**7)
        assert kernel.score == conflicts(edges, kernel.current) and kernel.best_score == conflicts(edges, kernel.best)


def test_a_large_sparse_graph_is_annealed():
    edges = np.random.default_rng(1).integers(20_000, size=(200_000, 2))
    result = color(edges[edges[:, 0] != edges[:, 1]], seed=1, stop_at=7, time_limit=None)
    assert result.history[-1]["method"] == "annealing"


@pytest.mark.parametrize("build", BUILDS)
def test_affinity_is_the_standardized_count_of_common_neighbors(build):
    n, edges = 45, random_edges(45, 0.4)
    matrix = np.zeros((n, n))
    matrix[tuple(np.transpose(edges))] = 1
    matrix += matrix.T
    common = matrix @ matrix * ~np.eye(n, dtype=bool)
    means = common.sum(axis=1) / (n - 1)
    centered = (common - means - means[:, None])[apart := (matrix == 0) & ~np.eye(n, dtype=bool)]
    measured = build.Affinity(adjacency(n, edges))
    while measured.fill(500):
        pass
    table = measured.table[:, :n]
    assert table[apart] == pytest.approx((centered - centered.mean()) / centered.std() * build.AFFINITY_STEPS, abs=0.51)
    assert (table[matrix == 1] == build.AFFINITY_OF_EDGES).all() and not table.diagonal().any()


def test_a_flat_graph_is_colored_with_affinity_and_not_without():
    graph = generate(Recipe(kind="flat", vertices=500, colors=42, density=0.5, seed=1)).graph.edges()
    options = {"method": "annealing", "seed": 1, "stop_at": 42, "max_generations": 100}
    assert color(graph, **options).num_colors == 42
    assert color(graph, annealing={"affinity": False}, **options).num_colors > 46


def test_the_tables_give_way_to_the_memory_limit(monkeypatch):
    graph = adjacency(200, random_edges(200, 0.5))
    assert affinity.has_room(graph)
    monkeypatch.setattr(limits, "memory_bytes", lambda: 400_000)
    assert not affinity.has_room(graph)


def test_two_cores_that_take_turns_both_get_their_affinities():
    whole = adjacency(200, random_edges(200, 0.5))
    cores = [whole, whole.prefix(190)]
    spent = [[affinity.measure(core, 20_000) for core in cores] for _ in range(20)]
    assert all(spent[0]) and not any(spent[-1])
