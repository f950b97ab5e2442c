"""All rules and terms mixed, against brute force."""

from collections import Counter

import pytest
from mixed_support import Mixed

import hpga_mpi

pytestmark = pytest.mark.filterwarnings("ignore")


def judge(case, seed, generations):
    """Check that no claim is false. Returns whether the optimum was found, and whether it was proven."""
    optimum, (result, plan) = case.optimum(), case.solve(seed=seed, time_limit=20, max_generations=generations)
    if optimum is None:
        assert not result.coloring and not result.success, seed
        return True, "it is proven" in result.failure
    assert result.coloring and case.keeps(plan), seed
    if not result.objective:
        assert result.lower_bound <= optimum <= result.num_colors, seed
        return result.num_colors == optimum or "colors" in case.options, result.optimal or "colors" in case.options
    assert result.objective["terms"] == {name: case.term(name, plan) for name in case.terms}, seed
    assert result.objective["lower_bound"] <= optimum <= result.objective["value"] == case.value(plan), seed
    return result.objective["value"] == optimum, result.objective["optimal"]


@pytest.mark.parametrize("kind", ["plain", "rooms", "demands", "campus"])
def test_a_small_problem_ends_in_presolve_with_its_optimum_proven(kind):
    for seed in range(100):
        assert judge(Mixed(seed, kind), seed, 0) == (True, True), seed


def test_two_exams_whose_only_timetable_no_single_move_reaches():
    result = hpga_mpi.color(
        pairs=[("A", "B", "apart", 2)],
        forbidden=[("A", 0, "B", 2), ("A", 2, "B", 1), ("B", 0, "A", 1)],
        sizes={"A": 10, "B": 5},
        rooms={"hall": 10},
        palette=["p0", "p1", "p2"],
        max_generations=0,
    )
    assert result.coloring == {"A": 2, "B": 0} and result.optimal


@pytest.mark.parametrize("kind", ["plain", "rooms", "demands", "campus"])
def test_the_searches_alone_find_the_optimum(kind, monkeypatch):
    monkeypatch.setattr("hpga_mpi.presolve.first_plan.can_enumerate", lambda rules: False)
    outcomes = Counter(judge(Mixed(seed, kind), seed, 6)[0] for seed in range(20))
    assert outcomes[True] >= 19
