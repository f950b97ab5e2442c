"""The graph kernels and reductions, against networkx and brute force."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import adjacency, conflicts, graphs, neighbor_sets, networkx_graph, random_colors, random_edges, seeds

from hpga_mpi import color
from hpga_mpi._ext import clique, greedy, partition
from hpga_mpi.bounds.plain import PlainBounds
from hpga_mpi.presolve.presolved import Presolved
from hpga_mpi.presolve.starts import StartLog
from hpga_mpi.problem.recolor import complete, count_colors, shrink
from hpga_mpi.run.settings import Settings


def fewest_colors(n, edges, fixed):
    neighbors = neighbor_sets(n, edges)

    def extends(colors, k):
        v = len(colors)
        options = [] if v == n else [fixed[v]] if v in fixed else range(k)
        free = (c for c in options if c < k and all(colors[u] != c for u in neighbors[v] if u < v))
        return v == n or any(extends([*colors, c], k) for c in free)

    return next(k for k in itertools.count() if extends([], k))


@given(graphs(max_vertices=30), seeds)
def test_the_clique_search_finds_a_largest_clique(graph, seed):
    search = clique.CliqueSearch(adjacency(*graph), seed)
    search.run(3_000_000, 99)
    assert set(itertools.combinations(sorted(search.best), 2)) <= set(graph[1])
    assert len(search.best) == max(map(len, nx.find_cliques(networkx_graph(*graph))))


@given(graphs(), st.integers(1, 9), seeds)
def test_repairs_keep_a_coloring_legal(graph, k, seed):
    n, edges = graph
    lists, start = adjacency(n, edges), random_colors(n, k, seed)
    partial = greedy.uncolor_conflicts(lists, start)
    assert conflicts(edges, partial) == 0 and np.count_nonzero(partial != start) <= conflicts(edges, start)
    whole = complete(lists, partial)
    shrunk = shrink(lists, whole, np.random.default_rng(seed), 10**7)
    for colors in (whole, shrunk):
        assert conflicts(edges, colors) == 0 and set(colors) == set(range(count_colors(colors)))
    assert count_colors(shrunk) <= count_colors(whole)


@given(st.integers(1, 60), st.integers(1, 9), seeds)
def test_partition_crossover_takes_the_largest_class_first(n, k, seed):
    mother, father = random_colors(n, k, seed), random_colors(n, k, seed + 1)
    child = partition.greedy_partition_crossover(mother, father, k, seed)
    sizes = np.bincount(mother)
    assert any((child[mother == c] == 0).all() for c in np.flatnonzero(sizes == sizes.max()))
    assert set(child) <= set(range(-1, k))
    clone = partition.greedy_partition_crossover(mother, (mother + 1) % k, k, seed)
    assert ((clone[:, None] == clone) == (mother[:, None] == mother)).all()
    assert partition.greedy_partition_crossover(mother, father, k, seed, 1).max() < k - 1


@given(graphs(max_vertices=9), st.data())
def test_bounds_enclose_the_true_optimum_with_fixed_colors(graph, data):
    n, edges = graph
    fixed = data.draw(st.dictionaries(st.integers(0, n - 1), st.integers(0, 5), max_size=3))
    fixed = {v: c for v, c in fixed.items() if not any((u, v) in edges and fixed[u] == c for u in fixed)}
    result = color(networkx_graph(n, edges), fixed=fixed, seed=1, max_generations=8)
    assert result.lower_bound <= fewest_colors(n, edges, fixed) == result.num_colors
    assert conflicts(edges, result.coloring) == 0 and fixed.items() <= result.coloring.items()
    assert set(itertools.combinations(result.clique, 2)) <= set(edges)


def test_low_degree_vertices_are_set_aside_and_components_searched_apart():
    edges = [(u + shift, v + shift) for shift in (0, 60) for u, v in random_edges(60, 0.5, shift)]
    edges += [(v, v + 1) for v in range(119, 300)]
    problem = Presolved(PlainBounds(adjacency(301, edges), None), Settings(), bool, StartLog())
    problem.presolve(None, print)
    assert [part.graph.num_vertices for part in problem.parts] == [60, 60]
    result = color(edges, seed=1, max_generations=40)
    alone = [color(random_edges(60, 0.5, shift), seed=1, max_generations=40).num_colors for shift in (0, 60)]
    assert conflicts(edges, result.coloring) == 0 and result.num_colors == max(alone) < problem.bounds.num_colors
