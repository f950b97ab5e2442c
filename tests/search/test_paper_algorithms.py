"""The paper's algorithms against plain readings of its text."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SHARED, adjacency, conflicts, graphs, needs_shared, neighbor_sets, random_colors, seeds

from hpga_mpi import color
from hpga_mpi._ext import greedy, modification
from hpga_mpi._ext.genetic import Breeder
from hpga_mpi.search.individuals import COLORS, MATINGS, SCORE, SUCCESSES
from hpga_mpi.search.paper.genetic import GeneticSettings


def by_degree(neighbors):
    return sorted(range(len(neighbors)), key=lambda v: -len(neighbors[v]))


def lowest_free(v, neighbors, colors):
    return min(set(range(len(neighbors))) - {colors.get(u) for u in neighbors[v]})


@given(graphs())
def test_estimator(graph):
    neighbors, colors = neighbor_sets(*graph), {}
    ordered = by_degree(neighbors)
    for v in ordered:
        if v not in colors:
            for u in [v, *(u for u in ordered if u in neighbors[v] and u not in colors)]:
                colors[u] = lowest_free(u, neighbors, colors)
    assert dict(enumerate(greedy.estimator(adjacency(*graph)))) == colors


@needs_shared
def test_estimator_agrees_with_a_separate_implementation():
    with open(SHARED / "suites/paper.csv") as file:
        rows = list(csv.DictReader(file))
    found = [color(SHARED / "suites" / row["graph"], preset="paper", max_generations=0).num_colors for row in rows]
    assert found == [int(row["estimator"]) for row in rows]


def reference_dsatur(n, edges):
    neighbors, colors = neighbor_sets(n, edges), {}

    def urgency(v):
        return len({colors[u] for u in neighbors[v] if u in colors}), len(neighbors[v] - colors.keys()), -v

    while len(colors) < n:
        v = max(set(range(n)) - colors.keys(), key=urgency)
        colors[v] = lowest_free(v, neighbors, colors)
    return colors


@given(graphs())
def test_dsatur(graph):
    assert dict(enumerate(adjacency(*graph).dsatur())) == reference_dsatur(*graph)


def test_dsatur_with_more_colors_than_a_vertex_has_bits():
    edges = [(u, v) for u in range(70) for v in range(u)] + [(u, 70 + (u + i) % 9) for u in range(70) for i in (0, 1)]
    assert dict(enumerate(adjacency(79, edges).dsatur())) == reference_dsatur(79, edges)


@given(graphs())
def test_dvogcp(graph):
    neighbors = neighbor_sets(*graph)
    level, visited = [0] * len(neighbors), set()
    for a in by_degree(neighbors):
        visited.add(a)
        for head in [b if level[a] <= level[b] else a for b in neighbors[a] - visited]:
            level[head] += 1
    assert modification.dvogcp(adjacency(*graph)).tolist() == sorted(by_degree(neighbors), key=level.__getitem__)


@given(graphs(), st.integers(1, 8), seeds)
def test_genetic_modification_conflicts_only_where_a_domain_ran_out(graph, k, seed):
    neighbors, lists = neighbor_sets(*graph), adjacency(*graph)
    order = modification.dvogcp(lists)
    for colors in modification.genetic_modification(lists, order, k, 3, seed).tolist():
        chosen = {}
        for v in order.tolist():
            if domain := set(range(k)) - {chosen.get(u) for u in neighbors[v]}:
                assert colors[v] in domain
                chosen[v] = colors[v]
        assert set(colors) <= set(range(k))


def breeder_with(n, edges, k, parents, children=1, seed=1, **settings):
    breeder = Breeder(adjacency(n, edges), k, len(parents) + children, GeneticSettings(**settings), seed)
    breeder.individuals[: len(parents), COLORS:] = parents
    breeder.evaluate(np.arange(len(parents)))
    return breeder


def breed(breeder, first, second, start=2):
    breeder.reproduce(np.array([(first, second, row) for row in range(start, len(breeder.individuals))]))
    return breeder.individuals[start:, COLORS:]


@given(graphs(), st.integers(1, 6), seeds, st.sampled_from(["parental_success", "one_point", "k_point"]))
def test_fitness_fav_and_the_parents_records(graph, k, seed, crossover):
    n, edges = graph
    parents = [random_colors(n, k, seed), random_colors(n, k, seed + 1)]
    breeder = breeder_with(n, edges, k, parents, 5, seed, mutation_rate=0.5, crossover=crossover)
    breed(breeder, 0, 1)
    table = breeder.individuals
    for row, fav in zip(table, breeder.fav, strict=True):
        colors = row[COLORS:].tolist()
        assert row[SCORE] == conflicts(edges, colors) and set(colors) <= set(range(k))
        assert fav.tolist() == [
            sum(colors[u] == colors[v] for u in near) for v, near in enumerate(neighbor_sets(*graph))
        ]
    for parent in table[:2]:
        assert (parent[MATINGS], parent[SUCCESSES]) == (5, sum(table[2:, SCORE] < parent[SCORE]))


def figure_8(children):
    breeder = breeder_with(8, [], 5, [[2, 0, 2, 3, 3, 4, 0, 1], [1, 1, 2, 2, 3, 3, 1, 3]], children, mutation_rate=0)
    breeder.fav[:2] = [[0, 1, 0, 1, 1, 0, 1, 0], [1, 2, 1, 1, 0, 0, 1, 0]]
    return breeder


def test_figure_8():
    """The figure's mask has 0 at V5, but its FAVs tie there and its offspring takes parent 1's allele."""
    offspring = set(map(tuple, breed(figure_8(300), 0, 1).tolist()))
    assert (2, 0, 2, 3, 3, 4, 1, 1) in offspring
    assert offspring == {(2, 0, 2, a, 3, b, c, d) for a in (3, 2) for b in (4, 3) for c in (0, 1) for d in (1, 3)}


def test_ties_favor_the_more_successful_parent():
    breeder = figure_8(4000)
    breeder.individuals[:2, [SUCCESSES, MATINGS]] = [[7 * 10**7, 10**8], [10**7, 10**8]]
    assert np.mean(breed(breeder, 0, 1)[:, 3] == 3) == pytest.approx(0.5 + (0.7 - 0.1) / 2, abs=0.03)


@pytest.mark.parametrize(("crossover", "cuts"), [("one_point", {1}), ("k_point", {1, 2, 3, 4, 5})])
def test_point_crossovers(crossover, cuts):
    children = breed(breeder_with(6, [], 2, [[0] * 6, [1] * 6], 300, crossover=crossover, mutation_rate=0), 0, 1)
    assert set(np.count_nonzero(np.diff(children), axis=1)) == cuts
    assert not children[:, 0].any()


def test_mutation_to_minimize_conflicts_recolors_only_clashing_neighbors():
    matching = [(v, v + 1) for v in range(0, 20, 2)]
    parent = [0, 0] * 5 + [1, 2] * 5
    children = breed(breeder_with(20, matching, 3, [parent] * 2, 300, mutation_rate=1, minimize_conflicts_rate=1), 0, 1)
    assert (children[:, 10:] == parent[10:]).all()
    assert all(5 - conflicts(matching, child) == np.count_nonzero(child != parent) <= 4 for child in children)
    assert set(children[:, :10].flat) == {0, 1, 2}


def test_stochastic_color_change_keeps_to_the_allele_share():
    breeder = breeder_with(20, [], 1000, [[0] * 20] * 2, 300, mutation_rate=1, minimize_conflicts_rate=0)
    assert set(np.count_nonzero(breed(breeder, 0, 1), axis=1)) - {0} == {1, 2, 3, 4}


def test_the_defaults_are_those_of_section_5():
    settings = GeneticSettings()
    assert (settings.parent_share, settings.random_mating_interval, settings.modification_share) == (0.3, 10, 0.2)
    assert (settings.mutation_rate, settings.minimize_conflicts_rate, settings.allele_mutation_share) == (0.2, 0.8, 0.2)
