"""The coordinator's policies, without MPI."""

from collections import Counter

import pytest

from hpga_mpi.parallel.strategy.arms import OPENING_WORK
from hpga_mpi.parallel.strategy.pace import SHORTEST_SLICE
from hpga_mpi.parallel.strategy.policy import ipga
from hpga_mpi.parallel.strategy.portfolio import Portfolio
from hpga_mpi.parallel.strategy.tasks import Outcome, Target
from hpga_mpi.run.settings import Settings
from hpga_mpi.search.registry import METHODS


@pytest.mark.parametrize(
    ("held", "best", "lower", "expected"),
    [
        ([None] * 5, 20, 2, [19, 18, 17, 16, 15]),
        ([19, 18, 17, 16, 15], 18, 2, [14, 13, 17, 16, 15]),
        ([19, 18, 17, 16, 15], 15, 2, [14, 13, 12, 11, 10]),
        ([None] * 5, 5, 3, [4, 3, 4, 3, 4]),
        ([9, 8, 7], 10, 8, [9, 8, 9]),
    ],
)
def test_algorithm_2(held, best, lower, expected):
    assert ipga(held, best, lower) == expected


def simulate(portfolio, score_of, target, slices=400):
    tasks, seen = portfolio.retarget(target, None), []
    for number in range(slices):
        task = tasks[island := number % len(tasks)]
        seen.append(task)
        tasks[island] = portfolio.review(island, task, Outcome(score_of(task), SHORTEST_SLICE, rounds=1))
    return seen


@pytest.mark.parametrize("islands", [1, 2, 5])
@pytest.mark.parametrize("good", sorted(METHODS.keys() - {"extraction"}))  # That one is an activity of its own.
def test_the_method_that_comes_closest_gets_the_most_time(islands, good):
    seen = simulate(
        Portfolio(Settings(), islands, {}), lambda task: 1 if task.method == good else 60, Target(0, 50, 10), 4000
    )
    counts = Counter(task.method for task in seen if not task.probe)
    assert counts.most_common(1)[0][0] == good and set(counts) == METHODS.keys() - {"extraction"}


def test_most_effort_goes_one_below_the_best_and_some_far_below():
    tasks = simulate(Portfolio(Settings(), 2, {}), lambda task: 5, Target(0, 50, 30), 3000)
    ks = [task.num_colors for task in tasks]
    assert {task.method for task in tasks if task.probe == "far"} == {"partial", "annealing", "tabu"}
    assert ks.count(49) > 0.75 * len(ks)
    assert 30 <= min(ks) < 40 and len(set(ks)) > 3


def test_colors_puts_everything_on_k():
    seen = simulate(Portfolio(Settings(colors=40), 3, {}), lambda task: 5, Target(0, 50, 10))
    assert {task.num_colors for task in seen} == {40}


def test_the_descent_strides_while_it_is_easy():
    portfolio = Portfolio(Settings(method="tabu"), 1, {})
    (task,), ks = portfolio.retarget(Target(0, 200, 10), None), []
    for _ in range(4):
        ks.append(task.num_colors)
        (task,) = portfolio.retarget(Target(0, task.num_colors, 10), task)
    assert ks == [199, 197, 193, 185]
    later = simulate(portfolio, lambda task: 9, Target(0, 185, 10), 20)
    assert {task.num_colors for task in later[1:] if not task.probe} == {184}


def test_lessons_outlive_a_checkpoint():
    first = Portfolio(Settings(), 1, {})
    simulate(first, lambda task: 1 if task.method == "partial" else 60, Target(0, 50, 10))
    assert Portfolio(Settings(), 1, first.lessons()).retarget(Target(0, 50, 10), None)[0].method == "partial"


def test_the_first_round_aims_at_its_likely_end_and_later_teams_lower():
    portfolio = Portfolio(Settings(method="memetic"), 30, {})
    tasks = portfolio.retarget(Target(0, 200, 10), None)
    assert [task.num_colors for task in tasks[::5]] == [149, 149, 148, 148, 149, 149]
    assert portfolio.retarget(Target(0, 160, 10, is_greedy=False), None)[0].num_colors == 149
    assert portfolio.review(0, tasks[0], Outcome(None, SHORTEST_SLICE, rounds=1)).num_colors == 159


def test_a_favorite_that_another_activity_has_beaten_gives_way():
    def share_of_memetic(*, is_greedy):
        portfolio = Portfolio(Settings(), 2, {})
        portfolio.retarget(Target(0, 160, 10, 1500, 500_000), None)
        tasks = simulate(portfolio, lambda task: None, Target(0, 120, 10, 1500, 500_000, is_greedy=is_greedy))
        return sum(task.method == "memetic" for task in tasks) / len(tasks)

    assert share_of_memetic(is_greedy=False) < 0.2 and share_of_memetic(is_greedy=True) > 0.6


def test_without_lists_only_weighting_is_tried():
    tasks = simulate(Portfolio(Settings(), 2, {}), lambda task: 5, Target(0, 500, 300, 30_000, 10**8, has_lists=False))
    assert {(task.method, task.form, task.probe) for task in tasks} == {("weighting", 0, "")}


def test_late_methods_wait_until_the_others_have_stalled():
    tasks = simulate(Portfolio(Settings(), 1, {}), lambda task: 5, Target(0, 50, 10))
    first = next(at for at, task in enumerate(tasks) if METHODS[task.method].opens_late)
    assert OPENING_WORK <= first * SHORTEST_SLICE < 2 * OPENING_WORK
