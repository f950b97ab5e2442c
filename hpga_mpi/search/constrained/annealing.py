"""Annealing: to lower an objective, and to find rooms for a coloring and free it from periods that overlap."""

import math
from collections.abc import Iterator

import numpy as np

from hpga_mpi._ext.improving import Improver
from hpga_mpi.common import limits
from hpga_mpi.common.work import NOMINAL_WORK_PER_SECOND, STEP_WORK
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.features import COSTS, LISTS, LOADS, PAIRS, SETTLED, Feature
from hpga_mpi.search.constrained import cooling
from hpga_mpi.search.constrained.annealing_input import AnnealingInput
from hpga_mpi.search.constrained.base import ConstrainedSearch, Found, Goal, Snapshot, Steps

QUENCH = 0.97  # The share of a round after which the temperature falls quickly,
QUENCH_COOLING = 10  # and by how much.
ENDS_AT = 0.995  # Of the time that is left, so as to end cold.
ROUNDING = 1 + 1e-6  # How far a kernel's value may lie above the objective's.
FIRST_PENALTY = 3.0  # In temperatures.
LEAST_PENALTY, MOST_PENALTY = 0.02, 1e6
PENALTY_RISE, PENALTY_FALL = 1.05, 0.98  # After a step that saw no legal state, and one that did.
SETTLING_HEAT = (0.5, 0.1)  # In penalties.
NEAR_HEAT = 0.2  # The share of that heat in a repair.
SETTLING_COUNT = 1.0  # The penalty for a count, against that of a clash.
LEAST_GAIN = 0.02  # Of the value, in a step of `descend`.
SETTLING_STEPS = 30  # Of the shortest attempts.
BYTES_PER_BOOKING, BYTES_PER_WEIGHT, BYTES_PER_TWO_COLORS = 48, 64, 256  # At the peak, while the tables are made.


def annealing_bytes(rules: CompiledProblem, k: int) -> int:
    cost, rooms = rules.cost or Cost("", k), rules.rooms
    has_matrix = cost.matrix is not None or len(rules.overlaps)
    near = 4 * (2 * k if has_matrix else k + len(cost.gap_costs))
    tables = len(rules.sizes) * (near + (16 * k if cost.is_on_places or cost.wishes else 0))
    tables += BYTES_PER_TWO_COLORS * k * k if has_matrix else 0
    if rooms:
        durations = int(rooms.durations.max(initial=0)) + 1 if cost.mix_price else 1
        tables += k * len(rooms.capacities) * (BYTES_PER_BOOKING + 4 * durations)
    return tables + BYTES_PER_WEIGHT * rules.graph.num_edges + sum(each.counter_bytes(k) for each in rules.constraints)


def settle(
    search: ConstrainedSearch, rules: CompiledProblem, colors: Ints, k: int, attempt: int
) -> Iterator[Ints | None]:
    """From a coloring that keeps all other rules, to a plan. Some attempts pass through clashes."""
    homes = rules.cost
    # Among the plans that keep the rules, a repair starts from one that is near.
    near = Cost("", k, homes=homes.homes, away_price=SETTLING_HEAT[0]) if homes and homes.away_price else None
    kernel = Improver(rules, AnnealingInput(rules, k, near, is_tight=attempt % 3 == 0), search.seed())
    kernel.penalize(0.0 if rules.permits_clashes else 1.0, 1.0, SETTLING_COUNT)
    kernel.load(colors)
    search.count(20 * rules.graph.pass_work + annealing_bytes(rules, k))
    for temperature in np.geomspace(*SETTLING_HEAT, SETTLING_STEPS * cooling.doubling(attempt)) * (
        NEAR_HEAT if near else 1
    ):
        if kernel.best_value < math.inf:
            break
        search.count(*kernel.run(STEP_WORK, temperature))
        yield None
    yield kernel.best if kernel.best_value < math.inf else None


def descend(search: ConstrainedSearch, plan: Ints) -> Iterator[Ints]:
    """Ever better plans by moves that cost nothing, for as long as each step gains much."""
    kernel, before = (
        Improver(search.rules, AnnealingInput(search.rules, search.goal.k, search.rules.cost), search.seed()),
        math.inf,
    )
    kernel.load(plan)
    kernel.penalize(0.0 if search.rules.permits_clashes else kernel.best_value, kernel.best_value, kernel.best_value)
    while kernel.best_value < (1 - LEAST_GAIN) * before:
        before = kernel.best_value
        kernel.run(10 * STEP_WORK, 0.0)
        yield kernel.best


class Anneal(ConstrainedSearch):
    """It cools in rounds. At each stage of one, its `snapshot` goes to the other slaves."""

    handles = LISTS | LOADS | PAIRS | SETTLED | COSTS | Feature.DEMANDS
    has_snapshots = True

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        return annealing_bytes(rules, goal.k)

    @classmethod
    def most_bytes(cls) -> int:
        return limits.memory_for_each_rank()

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return bool(rules.cost and goal.best is not None and not rules.cost.only_counts_colors)

    def steps(self) -> Steps:
        rules, self._began, self._horizon = self.rules, self.timer.clock(), self.timer.seconds_left()
        tables = AnnealingInput(rules, self.goal.k, rules.cost)
        self.kernel = kernel = Improver(rules, tables, self.seed())
        self._ranges, self._penalties = tables.temperatures(), np.full(3, FIRST_PENALTY)
        offered, before, last_range, known = self.goal.value, cooling.Position(0, 0.0), 0, None
        work = min(max(STEP_WORK, 100 * rules.num_slots), 10 * STEP_WORK)
        while True:
            position = self._position()
            temperature, in_range = self._temperature(position.progress)
            if rules.holds & SETTLED:
                self._adapt_penalties(temperature)
            if (
                (best := self.goal.best) is not None
                and best is not known
                and self.goal.value * ROUNDING < kernel.best_value
            ):
                kernel.load(known := best)  # Another way has gone ahead.
            elif in_range > last_range:  # The heavier terms are settled, and the lighter ones start from their best.
                kernel.load(kernel.best)
            if (stage := position.stage(self.timer.slaves)) != before.stage(self.timer.slaves):
                self.snapshot = Snapshot(stage, kernel.energy, kernel.plan, position.progress)
            before, last_range = position, in_range
            self.count(*kernel.run(work, temperature))
            if kernel.best_value < offered:
                offered = kernel.best_value
                yield Found(kernel.best, offered)
            else:
                yield None

    def is_urgent(self, found: Found) -> bool:
        return found.score <= self.goal.least_value * ROUNDING

    def follow(self, plan: Ints) -> None:
        self.kernel.load(plan)

    def _position(self) -> cooling.Position:
        seconds = self.timer.clock() - self._began if self._horizon else self.work / NOMINAL_WORK_PER_SECOND
        horizon, is_small = self._horizon and ENDS_AT * self._horizon, self.rules.num_slots <= cooling.FEW_VERTICES
        return cooling.position(seconds, horizon, self.timer.resumed_at, is_small=is_small)

    def _temperature(self, progress: float) -> tuple[float, int]:
        """And which of the ranges it lies in. Each gets a share of the round by how many times it cools."""
        lengths = np.log([hot / cold for hot, cold in self._ranges])
        way_down = min(1.0, progress / QUENCH) * lengths.sum()
        at = min(len(lengths) - 1, int(np.searchsorted(np.cumsum(lengths), way_down)))
        temperature = self._ranges[at][0] * math.exp(lengths[:at].sum() - way_down)
        return temperature / QUENCH_COOLING ** max(0.0, (progress - QUENCH) / (1 - QUENCH)), at

    def _adapt_penalties(self, temperature: float) -> None:
        """They stay just high enough for a legal state to be seen now and then."""
        kernel = self.kernel
        is_missed = ~np.array([kernel.was_apart, kernel.was_seated, kernel.was_counted])
        is_missed |= not (kernel.was_legal or is_missed.any())
        self._penalties = (self._penalties * np.where(is_missed, PENALTY_RISE, PENALTY_FALL)).clip(
            LEAST_PENALTY, MOST_PENALTY
        )
        clash, overbooking, count = self._penalties * temperature
        kernel.penalize(0.0 if self.rules.permits_clashes else clash, overbooking, count)
