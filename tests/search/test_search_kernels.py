"""Each local search kernel, in each build that this CPU runs, against a plain recount."""

from importlib import import_module

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import adjacency, conflicts, graphs, random_colors, random_edges, seeds

from hpga_mpi import InputError
from hpga_mpi._ext import cpu, greedy
from hpga_mpi.search.coloring.kernels import FOREVER, Kernel

BUILDS = {name: import_module(f"hpga_mpi._ext.search_{name}") for name in cpu.instruction_sets()}
COMPLETE = ["DenseTabu", "WideTabu", "EdgeWeighting"]
PARTIAL = ["DensePartial", "WidePartial", "RandomWeighting", "GreedyWeighting", "ClassWeighting", "ImpasseAnnealing"]


def loaded(build, name, n, edges, k, seed):
    graph = adjacency(n, edges)
    kernel = getattr(BUILDS[build], name)(graph, k, seed)
    colors = random_colors(n, k, seed)
    kernel.load(greedy.uncolor_conflicts(graph, colors) if name in PARTIAL else colors)
    return kernel


def recount(name, edges, colors):
    colors = colors.tolist()
    if name in COMPLETE:
        assert min(colors) >= 0
        return conflicts(edges, colors)
    assert conflicts(edges, colors) == 0
    return colors.count(-1)


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize("name", COMPLETE + PARTIAL)
@settings(max_examples=25)
@given(graphs(max_vertices=150), st.integers(1, 20), seeds)
def test_scores_match_a_recount(build, name, graph, k, seed):
    n, edges = graph
    kernel = loaded(build, name, n, edges, k, seed)
    for iterations in (0, 1, 7, 300, 3000):
        kernel.run(iterations, FOREVER)
        if kernel.overflowed:
            return
        assert kernel.score == recount(name, edges, kernel.current)
        assert kernel.best_score == recount(name, edges, kernel.best) <= kernel.score
        assert kernel.current.max() < k


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize("name", ["DenseTabu", "WideTabu", "DensePartial", "WidePartial"])
@settings(max_examples=15)
@given(graphs(min_vertices=10, max_vertices=60), st.integers(2, 11), seeds)
def test_each_move_is_the_best_that_is_allowed(build, name, graph, k, seed):
    follow_moves(build, name, *graph, k, seed, moves=40)


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize(("name", "k"), [("DenseTabu", 70), ("DensePartial", 90)])
def test_moves_stay_the_best_with_many_colors_and_conflicts(build, name, k):
    """Here the kernels keep the lowest cell of each group of colors from move to move."""
    assert follow_moves(build, name, 450, random_edges(450, 0.9), k, 1, moves=600) > 300


def follow_moves(build, name, n, edges, k, seed, moves):
    """With a tenure of one move, only the pairs that the last move left are tabu. Returns how many were checked."""
    matrix = np.zeros((n, n), np.float32)
    for u, v in edges:
        matrix[u, v] = matrix[v, u] = u != v
    kernel = loaded(build, name, n, edges, k, seed)
    kernel.tenure_spread, kernel.tenure_percent = 1, 0
    tabu = np.zeros((n, k), bool)
    for move in range(moves):
        colors, score, best = kernel.current.copy(), kernel.score, kernel.best_score
        own = colors[:, None] == np.arange(k)
        counts = matrix @ own
        gains = np.where(colors < 0, 1, (counts * own).sum(axis=1))[:, None]
        changes = counts - gains
        allowed = changes[
            (gains > 0) & ~own & (~tabu | ((score + changes < best) & (best <= 6 or name.startswith("Wide"))))
        ]
        if not len(allowed) or tabu.sum() > 3:  # More marks than a tick holds last a little longer.
            return move
        kernel.run(1, FOREVER)
        assert kernel.score - score == allowed.min()
        tabu = own & (kernel.current != colors)[:, None]
    return moves


@pytest.mark.parametrize("name", COMPLETE + PARTIAL)
def test_all_builds_take_the_same_path(name):
    edges = random_edges(600, 0.2)
    kernels = [loaded(build, name, 600, edges, 22, 5) for build in BUILDS]
    for kernel in kernels:
        kernel.run(5000, FOREVER)
        assert kernel.score == recount(name, edges, kernel.current) > 0
    assert len({(kernel.current.tobytes(), kernel.work) for kernel in kernels}) == 1


@pytest.mark.parametrize("name", COMPLETE + PARTIAL)
def test_a_planted_coloring_is_found(name):
    edges = [(u, v) for u, v in random_edges(90, 0.5) if u % 5 != v % 5]
    kernel = loaded("portable", name, 90, edges, 5, 1)
    kernel.run(200_000, FOREVER)
    assert kernel.score == recount(name, edges, kernel.current) == 0


@pytest.mark.parametrize(("dense", "wide"), [("DenseTabu", "WideTabu"), ("DensePartial", "WidePartial")])
@pytest.mark.parametrize("leaves_per_color", [62, 200])
def test_high_degrees_continue_in_the_wide_form(dense, wide, leaves_per_color):
    """The counts overflow at loading, or only once the search moves leaves together."""
    n = 3 * leaves_per_color + 4
    edges = [(hub, v) for hub in range(4) for v in range(hub + 1, n) if hub < 2 or v < 4]
    graph, colors = adjacency(n, edges), np.arange(n, dtype=np.int32) % 3
    kernel = Kernel(graph, 3, 1, dense=dense, wide=wide)
    kernel.load(greedy.uncolor_conflicts(graph, colors) if wide in PARTIAL else colors)
    for _ in range(3):
        kernel.run(FOREVER, 5000)
    assert type(kernel.state).__name__ == wide
    assert kernel.state.best_score == recount(wide, edges, kernel.state.best)


@pytest.mark.parametrize("form", [*BUILDS, "wide"])
def test_the_environment_forces_a_form(monkeypatch, form):
    monkeypatch.setenv("HPGA_MPI_KERNEL", form)
    kind = type(Kernel(adjacency(3, [(0, 1)]), 2, 1, dense="DenseTabu", wide="WideTabu").state)
    assert kind.__name__ == "WideTabu" if form == "wide" else kind is BUILDS[form].DenseTabu


def test_an_unknown_form_is_refused(monkeypatch):
    monkeypatch.setenv("HPGA_MPI_KERNEL", "sse9")
    with pytest.raises(InputError, match="portable"):
        Kernel(adjacency(3, [(0, 1)]), 2, 1, wide="WideTabu")


@pytest.mark.parametrize("colors", [[0, 1], [0, 1, 2], [0, -2, 1]])
def test_colors_out_of_bounds_never_reach_the_loops(colors):
    with pytest.raises(ValueError, match="expected"):
        BUILDS["portable"].DenseTabu(adjacency(3, [(0, 1)]), 2, 1).load(np.array(colors, np.int32))


@given(graphs(max_vertices=100), st.integers(1, 12), seeds)
def test_a_gap_gets_its_cheapest_color(graph, k, seed):
    n, edges = graph
    colors = random_colors(n, k, seed)
    colors[0] = -1
    kernel = BUILDS["portable"].DenseTabu(adjacency(n, edges), k, seed)
    kernel.load(colors)
    if not kernel.overflowed:
        assert (
            kernel.score == conflicts(edges, kernel.best) == min(conflicts(edges, [c, *colors[1:]]) for c in range(k))
        )


@pytest.mark.parametrize("name", ["WideTabu", "WidePartial", "GreedyWeighting"])
def test_vertices_that_share_a_row_of_tabu_marks_are_still_colored(name):
    n = 40_000
    edges = [(v, (v + step) % n) for v in range(n) for step in (1, 7, 2**14)]
    kernel = loaded(next(iter(BUILDS)), name, n, edges, 5, 1)
    kernel.run(500_000, FOREVER)
    assert kernel.best_score == recount(name, edges, kernel.best) == 0


@settings(max_examples=25)
@given(graphs(min_vertices=30, max_vertices=200), seeds)
def test_weighting_drops_classes_alike_in_all_builds(graph, seed):
    (n, edges), paths = graph, set()
    for build in BUILDS:
        kernel = loaded(build, "ClassWeighting", n, edges, 20, seed)
        while kernel.num_colors > 1:
            kernel.run(300, FOREVER)
            kernel.drop_class()
            assert kernel.score == recount("ClassWeighting", edges, kernel.current)
            assert kernel.current.max() < kernel.num_colors
        kernel.run(5000, FOREVER)  # Long enough for the weights to be halved.
        assert kernel.score == recount("ClassWeighting", edges, kernel.current)
        paths.add((kernel.current.tobytes(), kernel.work))
    assert len(paths) == 1


@pytest.mark.parametrize("build", BUILDS)
def test_weighting_fills_classes_from_nothing_and_evicts_nobody_while_one_is_free(build):
    edges = [(u, v) for u, v in random_edges(900, 0.02) if v < 150]
    kernel = BUILDS[build].ClassWeighting(adjacency(900, edges), 70, 1)
    kernel.load(np.full(900, -1, np.int32))
    kernel.run(FOREVER, FOREVER)
    assert kernel.iterations == 900 and recount("ClassWeighting", edges, kernel.current) == 0


def test_forced_evictions_do_not_freeze_the_impasse_annealing():
    """Vertices of very uneven degrees often displace two light ones at no cost, however cold the search is."""
    rng = np.random.default_rng(1)
    pull = np.linspace(0.05, 1, 300)
    edges = np.argwhere(np.triu(rng.random((300, 300)) < 0.6 * np.outer(pull, pull), 1))
    kernel = loaded("portable", "ImpasseAnnealing", 300, edges, 8, 1)
    kernel.run(3_000_000, FOREVER)
    assert kernel.score > 0
    assert 0.1 < kernel.temperature < 1
