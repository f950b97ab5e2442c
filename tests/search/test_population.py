"""Selection in the memetic search."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import adjacency, random_colors, random_edges, seeds

from hpga_mpi._ext.selection import RecentChildren
from hpga_mpi.parallel.strategy.pace import Budget
from hpga_mpi.search.coloring.population import LEAST_GROWTH, Population, Stage, next_horizon, sizes_for


@given(st.integers(2, 12), st.integers(1, 8), st.floats(0.3, 1), seeds)
def test_selection_takes_the_best_of_the_latest_that_are_not_too_alike(capacity, wanted, cap, seed):
    rng, recent, base, latest = (
        np.random.default_rng(seed),
        RecentChildren(60, 6, capacity, seed),
        random_colors(60, 6, seed),
        [],
    )
    for _ in range(30):
        if rng.random() < 0.2:
            recent.skip(1)
            latest.append(None)
        colors = np.where(rng.random(60) < rng.random(), rng.integers(6, size=60, dtype=np.int32), base)
        latest.append((score := int(rng.integers(5)), recent.admit(colors, score)))
        recent.select(wanted, cap)
        alive, expected = [entry for entry in latest[-capacity:] if entry], []
        for _, row in sorted(alive, key=lambda entry: -entry[0])[::-1]:
            if len(expected) < wanted and all(recent.similarities[row, other] <= np.float32(cap) for other in expected):
                expected.append(row)
        assert recent.selected[: len(expected)].tolist() == expected
        assert len(set(recent.selected)) == min(wanted, len(alive)) == len(expected) + recent.num_too_similar


@pytest.mark.parametrize("kept", [0.5, 0.8, 1.0])
def test_similarity_follows_the_share_of_vertices_kept_whatever_the_colors_names(kept):
    first, recent = random_colors(1000, 80, 1), RecentChildren(1000, 80, 2, 1)
    second = np.where(np.random.default_rng(3).random(1000) < kept, (first + 7) % 80, random_colors(1000, 80, 2))
    assert recent.similarities[recent.admit(first, 0), recent.admit(second, 0)] == pytest.approx(kept, abs=0.06)


@pytest.mark.parametrize("colors", [[0, 1], [0, 1, 2], [0, -1, 1]])
def test_a_coloring_that_does_not_fit_is_refused(colors):
    with pytest.raises(ValueError, match=r"fit|range"):
        RecentChildren(3, 2, 2, 1).admit(np.array(colors, np.int32), 0)


def test_more_slaves_and_more_time_each_bring_a_larger_population():
    graph = adjacency(100, random_edges(100, 0.5))
    few, many, long = sizes_for(graph, 2, 10**9), sizes_for(graph, 50, 10**9), sizes_for(graph, 2, 10**11)
    assert few.parents < min(many.parents, long.parents) and many.iterations < few.iterations < long.iterations


def test_the_last_round_takes_the_time_that_is_left():
    assert next_horizon(10**9, math.inf) == next_horizon(10**9, 50e9) == 1e9 * LEAST_GROWTH
    assert 5e9 < next_horizon(10**9, 6e9) <= 6e9 and 1.2e9 < next_horizon(10**9, 1.5e9) <= 1.5e9


def test_a_team_that_is_told_late_to_stop_goes_on_breeding():
    graph, horizon = adjacency(60, random_edges(60, 0.5)), 10**9
    for rounds in range(40):
        population = Population(graph, 6, 2, Stage(rounds, horizon), np.random.default_rng(1))
        population.advance(500_000, work_left=-1000)
        horizon = next_horizon(horizon, work_left=-1000)
    assert 0 < population.progress < 1


def test_rounds_grow_faster_on_more_slaves_up_to_a_limit():
    one, two, eight, fifty, many = (next_horizon(10**9, math.inf, slaves) for slaves in (1, 2, 8, 50, 500))
    assert one == two < eight < fifty == many == 4e9


def test_the_budget_follows_the_clock_or_without_one_a_nominal_speed():
    now = [100.0]
    budget = Budget(10, lambda: now[0])
    now[0] = 102.0
    assert budget.work_left(600) == 2400 and Budget(None, None).work_left(600) == math.inf
    assert 0 < Budget(10, None).work_left(10**9) < Budget(600, None).work_left(10**9)
    assert Budget(1, None).work_left(10**12) > 0
