"""The layout and the coordinator's policies, without MPI."""

from collections import Counter
from contextlib import ExitStack

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLE

from hpga_mpi.cluster.coordinator import Coordinator
from hpga_mpi.cluster.layout import plan
from hpga_mpi.cluster.messages import Address, Status
from hpga_mpi.cluster.policy import Target, ipga
from hpga_mpi.cluster.portfolio import Portfolio
from hpga_mpi.cluster.setup import SHORTEST_SLICE, Setup, slice_work
from hpga_mpi.config import Settings
from hpga_mpi.job import Job
from hpga_mpi.journal import describe_layout
from hpga_mpi.methods import METHODS
from hpga_mpi.output.records import encode_json
from hpga_mpi.output.trace import MOST_SCORES, MOST_TASKS


def test_56_ranks_are_the_papers_layout():
    assert plan(56) == [(master, list(range(master + 1, master + 11))) for master in (1, 12, 23, 34, 45)]


@given(st.integers(1, 300), st.none() | st.integers(1, 40), st.none() | st.integers(1, 25))
def test_every_rank_has_a_role(ranks, islands, slaves):
    layout = plan(ranks, islands, slaves)
    members = [{island.master, *island.slaves} for island in layout]
    assert set().union({0}, *members) == set(range(ranks))
    assert all(a == b or a.isdisjoint(b) for a in members for b in members)
    assert len(layout) == (islands or len(layout)) and all(len(island.slaves) >= (slaves or 1) for island in layout)


@pytest.mark.parametrize("ranks", [1, 2, 3, 7])
def test_on_few_ranks_all_search(ranks):
    assert sorted(rank for island in plan(ranks) for rank in island.slaves) == list(range(ranks))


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
        tasks[island] = portfolio.review(island, task, score_of(task), SHORTEST_SLICE)
    return seen


@pytest.mark.parametrize("islands", [1, 2, 5])
@pytest.mark.parametrize("good", METHODS)
def test_the_method_that_comes_closest_gets_the_most_time(islands, good):
    seen = simulate(
        Portfolio(Settings(), islands, {}), lambda task: 1 if task.method == good else 60, Target(0, 50, 10)
    )
    counts = Counter(task.method for task in seen if not task.probe)
    assert counts.most_common(1)[0][0] == good and set(counts) == set(METHODS)


def test_most_effort_goes_one_below_the_best_and_some_far_below():
    tasks = simulate(Portfolio(Settings(), 2, {}), lambda task: 5, Target(0, 50, 30), 3000)
    ks = [task.num_colors for task in tasks]
    assert {task.method for task in tasks if task.probe == "far"} == {"partial", "tabu"}
    assert ks.count(49) > 0.75 * len(ks)
    assert 30 <= min(ks) < 40 and len(set(ks)) > 3


def test_colors_puts_everything_on_k():
    seen = simulate(Portfolio(Settings(colors=40), 3, {}), lambda task: 5, Target(0, 50, 10))
    assert {task.num_colors for task in seen} == {40}


def test_the_descent_strides_while_it_is_easy():
    portfolio = Portfolio(Settings(), 1, {})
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


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_the_coordinator_with_1000_simulated_islands(preset):
    layout, sent = plan(11_001), []
    job = Job(Settings(graph=str(EXAMPLE), preset=preset, seed=1, time_limit=None), print)
    problem, journal = job.prepare(describe_layout(11_001, 1, layout), 0.0, bool, ExitStack())
    setup = Setup(journal.settings, problem.parts, layout, 1)
    coordinator = Coordinator(problem, journal, setup, lambda *message: sent.append(message))
    coordinator.step()
    held = {address.island: assignment for address, assignment in sent}
    assert len(layout) == len(held) == 1000
    work = slice_work(0, 1000)
    assert 1000 * 1e9 / work <= 2000  # Statuses a second.
    for generation in range(20):
        for island, assignment in held.items():
            sent.clear()
            coordinator.receive(Status(assignment.number, island, assignment.task, 5, work, 0, 1, [], generation, {}))
            assert len(sent) <= 1
            held[island] = sent[0][1] if sent else assignment
    tasks = [assignment.task for assignment in held.values()]
    assert all(journal.bounds.lower <= task.num_colors < journal.bounds.num_colors for task in tasks)
    assert len({task.num_colors for task in tasks}) >= 10
    assert {task.method for task in tasks} == (set(METHODS) if preset == "auto" else {"genetic"})
    # Islands that share a task still search differently.
    assert len({setup.rng(Address(island, 0)).integers(2**62) for island in held}) == 1000


def test_the_trace_stays_bounded_over_days():
    layout = plan(56)
    _, journal = Job(Settings(graph=str(EXAMPLE)), print).prepare(
        describe_layout(56, 1, layout), 0.0, bool, ExitStack()
    )
    task = Portfolio(Settings(), 1, {}).retarget(Target(0, 50, 10), None)[0]
    for number in range(60_000):
        task = msgspec.structs.replace(task, num_colors=40 + number % 7)
        journal.trace.note_task(10.0 * number, number % 5, task)
        journal.trace.note_status(10.0 * number, Status(0, number % 5, task, 1, 1, 0, 0, [(number, 1)], number, {}))
    trace = journal.trace.data
    assert len(trace.tasks) <= MOST_TASKS and len(trace.scores) <= MOST_SCORES and len(encode_json(trace)) < 10**6
    assert trace.tasks[0][0] < 6000 and trace.tasks[-1][0] > 594_000
