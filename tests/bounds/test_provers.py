"""Each prover against brute force. A false "optimal" is the worst fault, so these run on thousands of graphs."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from support import adjacency, chromatic_number, conflicts, mycielskian, random_edges, shuffled

from hpga_mpi._ext import greedy
from hpga_mpi._ext.heaviest import ExactSearch
from hpga_mpi._ext.weight_check import WeightCheck
from hpga_mpi.bounds.certificates.checking import check
from hpga_mpi.bounds.provers import PROVERS, sat
from hpga_mpi.bounds.provers.base import Colored, TooLarge


def findings(name, n, edges, lower, seed=0, work=3 * 10**8):
    graph = adjacency(n, edges)
    prover = PROVERS[name](graph, greedy.estimator(graph), np.random.default_rng(seed))
    for step in prover.attempt(lower):
        if not isinstance(step, int):
            return step
        if (work := work - step) < 0:
            break
    return None


def tower(*layers, cycle=5):
    n, edges = cycle, list(nx.cycle_graph(cycle).edges)
    for each in layers:
        n, edges = mycielskian(n, edges, each)
    return n, edges


def small_graph(rng):
    """Random, or a Mycielskian of a random base with an edge or two taken out or put in."""
    if rng.random() < 0.5:
        n = rng.randint(3, 12)
        return n, random_edges(n, rng.choice([0.3, 0.5, 0.7]), rng.random())
    size = rng.randint(3, 5)
    base = list(nx.cycle_graph(size).edges) if rng.random() < 0.6 else random_edges(size, 0.7, rng.random())
    n, edges = mycielskian(size, base, rng.randint(1, 2))
    edges = rng.sample(edges, len(edges) - rng.randint(0, 1)) + random_edges(n, 0.01, rng.random())
    return n, shuffled(n, edges, rng)


def test_a_queen_graph_is_tiled_by_its_largest_independent_sets():
    squares = list(itertools.product(range(7), repeat=2))
    edges = [
        (7 * a + b, 7 * c + d)
        for (a, b), (c, d) in itertools.combinations(squares, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]
    prover = PROVERS["tiling"](adjacency(49, edges), np.arange(49, dtype=np.int32), np.random.default_rng(1), 7)
    found = next(step for step in prover.attempt(7) if isinstance(step, Colored))
    assert not conflicts(edges, found.colors) and np.bincount(found.colors).tolist() == [7] * 7


@pytest.mark.parametrize("name", sorted(PROVERS.keys() - {"tiling", "rules"}))  # Those bound no plain graph.
def test_no_finding_contradicts_brute_force(name):
    proofs = 0
    for seed in range(1000):
        n, edges = small_graph(random.Random(seed))
        chromatic = chromatic_number(n, edges)
        for lower in range(max(2, chromatic - 1), chromatic + 1):
            found = findings(name, n, edges, lower, seed, work=10**7 if name == "mycielski" else 10**9)
            if isinstance(found, Colored):
                assert not conflicts(edges, found.colors) and 0 <= found.colors.min() <= found.colors.max() < lower
            elif found:
                assert lower < found.lower_bound <= chromatic
                check(found, adjacency(n, edges))
                proofs += 1
            if name == "sat":
                assert found and isinstance(found, Colored) == (lower == chromatic)
    assert proofs > 200


@pytest.mark.parametrize("layers", [(1,), (1, 1, 1), (2, 2), (4, 4), (1, 3), (2, 2, 2)])
@pytest.mark.parametrize("noise", [0, 12])
def test_a_tower_is_found_in_any_order_and_among_other_vertices_and_edges(layers, noise):
    rng = random.Random(1)
    size, edges = tower(*layers, cycle=2 * layers[0] + 3)
    n = size + min(noise, size // 3)
    edges += [tuple(rng.sample(range(n), 2)) for _ in range(min(noise, size // 8))]
    edges += [(extra, rng.randrange(size)) for extra in range(size, n) for _ in range(3)]
    edges = shuffled(n, edges, rng)
    found = findings("mycielski", n, edges, 3, work=5 * 10**9)
    assert found.lower_bound >= 3 + len(layers)
    check(found, adjacency(n, edges))


def test_layers_over_another_base_are_not_taken_to_add_a_color():
    """Tardif's example: the complement of a 7-cycle needs 4 colors, and so does its Mycielskian with more layers."""
    n, edges = mycielskian(7, list(nx.complement(nx.cycle_graph(7)).edges), 3)
    assert chromatic_number(n, edges) == 4
    assert findings("mycielski", n, edges, 4) is None


def test_sat_grows_a_small_core_in_a_large_graph(monkeypatch):
    monkeypatch.setattr(sat, "WHOLE_CLAUSES", 0)
    _, edges = tower(1)
    edges += [(11 + u, 11 + v) for u, v in nx.random_regular_graph(3, 400, seed=1).edges] + [(0, 11)]
    found = findings("sat", 411, edges, 3, work=10**10)
    assert found.lower_bound == 4
    check(found, adjacency(411, edges))


def test_a_proof_over_the_limit_is_given_up_and_the_limit_named(monkeypatch):
    monkeypatch.setattr("hpga_mpi.bounds.provers.solver.MOST_PROOF_BYTES", 1000)
    found = findings("sat", *tower(1, 1, 1), 5, work=10**10)
    assert isinstance(found, TooLarge) and "limit" in found.note


def test_the_two_searches_for_a_heaviest_set_agree_with_brute_force():
    for seed in range(400):
        rng = random.Random(seed)
        n = rng.randint(1, 10)
        matrix = adjacency(n, random_edges(n, rng.random(), seed)).matrix()
        weights = np.array(sorted((rng.randint(1, 50) for _ in range(n)), reverse=True), np.int64)
        subsets = (list(s) for size in range(1, n + 1) for s in itertools.combinations(range(n), size))
        heaviest = max(weights[s].sum() for s in subsets if not matrix[np.ix_(s, s)].any())
        for limit in (heaviest - 1, heaviest):
            search, checker = (
                ExactSearch(~matrix & ~np.eye(n, dtype=bool), weights, limit),
                WeightCheck(matrix, weights, limit),
            )
            search.run(10**9)
            checker.run(10**9)
            assert (search.best is not None) == checker.is_exceeded == (limit < heaviest)
