"""Annealing: to lower an objective, and to find rooms for a coloring and free it from periods that overlap."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hpga_mpi._ext.improving import Improver
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.cost import Cost
from hpga_mpi.model.rules import Rules
from hpga_mpi.model.work import NOMINAL_WORK_PER_SECOND, STEP_WORK
from hpga_mpi.ways import cooling
from hpga_mpi.ways.base import Found, Goal, Lead, Steps, Way
from hpga_mpi.ways.terrain import Terrain

QUENCH = 0.97  # The share of a round after which the temperature falls quickly,
QUENCH_COOLING = 10  # and by how much.
ENDS_AT = 0.995  # Of the time that is left, so as to end cold.
ROUNDING = 1 + 1e-6  # How far a kernel's value may lie above the objective's.
FIRST_PENALTY = 3.0  # In temperatures.
LEAST_PENALTY, MOST_PENALTY = 0.02, 1e6
PENALTY_RISE, PENALTY_FALL = 1.05, 0.98  # After a step that saw no legal state, and one that did.
SETTLING_HEAT = (0.5, 0.1)  # In penalties.
LEAST_GAIN = 0.02  # Of the value, in a step of `descend`.
BYTES_PER_ROOM = 64  # In each color.


def annealing_bytes(rules: Rules, k: int) -> int:
    return k * (
        (12 if rules.cost and rules.cost.wishes else 4) * len(rules.sizes)
        + (BYTES_PER_ROOM * len(rules.rooms.capacities) if rules.rooms else 0)
    )


def settle(way: Way, colors: Ints, k: int, steps: int) -> Iterator[Ints | None]:
    """From a coloring that keeps all other rules, to a plan. It ends with that, or after so many steps."""
    rules, homes = way.rules, way.rules.cost
    # Among the plans that keep the rules, a repair starts from one that is near.
    near = Cost("", k, homes=homes.homes, away_price=SETTLING_HEAT[0]) if homes and homes.away_price else None
    kernel = Improver(rules, Terrain(rules, k, near), way.seed())
    kernel.penalize(1.0 * (not rules.permits_clashes), 1.0)
    kernel.load(colors)
    way.count(20 * rules.graph.pass_work + annealing_bytes(rules, k))
    for temperature in np.geomspace(*SETTLING_HEAT, steps) / (1 + 4 * bool(near)):
        if kernel.best_value < math.inf:
            break
        way.count(*kernel.run(STEP_WORK, temperature))
        yield None
    yield kernel.best if kernel.best_value < math.inf else None


def descend(way: Way, plan: Ints) -> Iterator[Ints]:
    """Ever better plans by moves that cost nothing, for as long as each step gains much."""
    kernel, before = Improver(way.rules, Terrain(way.rules, way.goal.k, way.rules.cost), way.seed()), math.inf
    kernel.load(plan)
    kernel.penalize(kernel.best_value * (not way.rules.permits_clashes), kernel.best_value)
    while kernel.best_value < (1 - LEAST_GAIN) * before:
        before = kernel.best_value
        kernel.run(10 * STEP_WORK, 0.0)
        yield kernel.best


class Anneal(Way):
    """It cools in rounds. At each stage of one, its `lead` goes to the other slaves."""

    has_leads = True

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        return bool(rules.cost and goal.best is not None and not rules.cost.only_counts_colors)

    def steps(self) -> Steps:
        rules, self._began, self._horizon = self.rules, self.timer.clock(), self.timer.seconds_left()
        terrain = Terrain(rules, self.goal.k, rules.cost)
        self.kernel = kernel = Improver(rules, terrain, self.seed())
        self._ranges, self._penalties = terrain.temperatures(), np.array([FIRST_PENALTY, FIRST_PENALTY])
        offered, before, last_range, known = self.goal.value, cooling.Position(0, 0.0), 0, None
        work = min(max(STEP_WORK, 100 * rules.num_slots), 10 * STEP_WORK)
        while True:
            position = self._position()
            temperature, in_range = self._temperature(position.progress)
            if terrain.is_soft:
                self._adapt_penalties(temperature)
            if (
                (best := self.goal.best) is not None
                and best is not known
                and self.goal.value * ROUNDING < kernel.best_value
            ):
                kernel.load(known := best)  # Another way has gone ahead.
            elif in_range > last_range:  # The heavier terms are settled, and the lighter ones start from their best.
                kernel.load(kernel.best)
            if position.stage != before.stage:
                self.lead = Lead(position.stage, kernel.energy, kernel.plan, position.progress)
            before, last_range = position, in_range
            self.count(*kernel.run(work, temperature))
            if kernel.best_value < offered:
                offered = kernel.best_value
                yield Found(kernel.best, offered)
            else:
                yield None

    def is_urgent(self, found: Found) -> bool:
        return found.score <= self.goal.least_value * ROUNDING

    def follow(self, lead: Lead) -> None:
        self.lead = lead
        self.kernel.load(lead.plan)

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
        is_missed = ~np.array([kernel.was_apart, kernel.was_seated])
        is_missed |= not (kernel.was_legal or is_missed.any())
        self._penalties = (self._penalties * np.where(is_missed, PENALTY_RISE, PENALTY_FALL)).clip(
            LEAST_PENALTY, MOST_PENALTY
        )
        clash, overbooking = self._penalties * temperature
        kernel.penalize(clash * (not self.rules.permits_clashes), overbooking)
