"""Lowering the cost of broken wishes, as in Kolen's genetic algorithm: a child is the best mix of its two parents."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpga_mpi._ext.fusing import Fuser
from hpga_mpi.common import limits
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.problem.adjacency import Floats, Ints, Longs
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import LISTS, PAIRS, Feature
from hpga_mpi.problem.pairs import Pairs, starts_of
from hpga_mpi.search.constrained.base import ConstrainedSearch, Found, Goal, Steps
from hpga_mpi.search.constrained.network import tied_units

MOST_ROWS = 200_000  # Of rules and wishes. Each is tabulated on its own.
ROW_WORK = 20_000
FIRST_POPULATION, POPULATION_GROWTH, MOST_POPULATION = 8, 2, 4096
IDLE_GENERATIONS = 3  # A population is given up when its mean has not fallen for so many.


class Tables(NamedTuple):
    """A unit is a vertex, or several that are tied. An option gives each of its members a color."""

    option_starts: Longs  # By unit, into `own_costs`.
    own_costs: Floats
    arc_starts: Longs  # By unit, into the next three.
    others: Ints
    backs: Ints  # The arc in the other direction.
    offsets: Longs  # Into `tables`, where the arc has a row of this unit's options for each of the other's.
    tables: NDArray[np.float32]


class Fuse(ConstrainedSearch):
    """Each population is larger than the one before. Its best is then mixed with the best that any slave has found."""

    handles, share = LISTS | PAIRS | Feature.OBJECTIVE, 10.0

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return (
            bool(rules.cost and rules.cost.wishes and goal.best is not None) and len(_all_pairs(rules)[1]) <= MOST_ROWS
        )

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        pairs, sizes = _all_pairs(rules)[0], np.where(rules.is_restricted, np.diff(rules.allowed_starts), goal.k)
        ends = np.unique(np.sort(np.concatenate([pairs.bands[:, :2], pairs.nogoods[:, ::2]])), axis=0)
        return 12 * int(sizes[ends[:, 0]] @ sizes[ends[:, 1]]) + 8 * len(sizes) * goal.k

    @classmethod
    def most_bytes(cls) -> int:
        return limits.memory_for_each_core()

    def steps(self) -> Steps:
        yield from self._tabulate()
        self._kernel, self._lowest, spent, last_yield = Fuser(self._tables, self.seed()), self.goal.value, 0, 0
        self._champion = self._answer_of(self.goal.starts[-1])
        for answer, value in self._breed():
            self.count(self._kernel.work - spent + ROW_WORK, 1)
            spent = self._kernel.work
            if value < self._lowest:
                self._champion, self._lowest = answer.copy(), value
                yield Found(self._colors_of(answer), float(value))
            elif self.work > last_yield + STEP_WORK:
                last_yield = self.work
                yield None

    def is_urgent(self, found: Found) -> bool:
        return found.score <= self.goal.least_value

    def _breed(self) -> Iterator[tuple[Ints, float]]:
        kernel, rng, counts = self._kernel, self.rng, np.diff(self._tables.option_starts)
        for number in count():
            size = min(MOST_POPULATION, FIRST_POPULATION * POPULATION_GROWTH**number)
            members, values = rng.integers(counts, size=(size, len(counts)), dtype=np.int32), np.zeros(size)
            for at, member in enumerate(members):
                values[at] = kernel.descend(member)
                yield member, values[at]
            idle = 0
            while idle < IDLE_GENERATIONS and values.min() < values.max():
                parents, before = members.copy(), values.sum()
                for at, member in enumerate(members):
                    kernel.fuse(member, parents[(at + rng.integers(1, size)) % size])
                    values[at] = kernel.descend(member)
                    yield member, values[at]
                idle = 0 if values.sum() < before else idle + 1
            for donor in (self._champion, self._answer_of(self.goal.starts[-1])):
                kernel.fuse(child := members[values.argmin()], donor)
                yield child, kernel.descend(child)

    def _tabulate(self) -> Iterator[None]:
        rules, cost, k, n = self.rules, self.rules.cost, self.goal.k, len(self.rules.sizes)
        assert cost
        units = list(tied_units(rules, k))
        lone = np.setdiff1d(np.arange(n), [v for members, _ in units for v in members])
        self._units = units = units + [([v], rules.domain(v, k)[:, None]) for v in lone.tolist()]
        unit_of = {v: unit for unit, (members, _) in enumerate(units) for v in members}
        options = {v: colors[:, at] for members, colors in units for at, v in enumerate(members)}
        places = cost.place_table(n)
        own = [sum(places[v, options[v]] for v in members) for members, _ in units]
        pairs, prices = _all_pairs(rules)
        prices[prices < 0] = 2 * self.goal.value + 1  # No better plan can afford a rule.
        shared: defaultdict[tuple[int, int], NDArray[np.float32] | float] = defaultdict(float)
        for at, row in enumerate([*pairs.bands.tolist(), *pairs.nogoods[:, [0, 2, 1, 3]].tolist()]):
            u, v, one, other = row
            first, second = options[u], options[v] if unit_of[u] == unit_of[v] else options[v][:, None]
            steps = second - first
            breaks = (one <= steps) & (steps <= other) if at < len(pairs.bands) else (first == one) & (second == other)
            if unit_of[u] == unit_of[v]:
                own[unit_of[u]] += prices[at] * breaks
            else:
                one, other = unit_of[u], unit_of[v]
                shared[min(one, other), max(one, other)] += np.float32(prices[at]) * (
                    breaks if one < other else breaks.T
                )
            self.count(ROW_WORK)
            if not at % (STEP_WORK // ROW_WORK):
                yield
        ends = np.array(list(shared), np.int32).reshape(-1, 2)
        tables = [np.ravel(each) for table in shared.values() for each in (table, np.transpose(table))]
        order = np.argsort(ends.ravel(), kind="stable")
        self._tables = Tables(
            np.cumsum([0, *map(np.size, own)]),
            np.hstack(own),
            starts_of(ends.ravel(), len(units)),
            ends[:, ::-1].ravel()[order],
            np.argsort(order)[order ^ 1].astype(np.int32),
            np.cumsum([0, *map(len, tables)])[order],
            np.concatenate([np.empty(0, np.float32), *tables]),
        )

    def _answer_of(self, colors: Ints) -> Ints:
        return np.array(
            [(options == colors[members]).all(axis=1).argmax() for members, options in self._units], np.int32
        )

    def _colors_of(self, answer: Ints) -> Ints:
        colors = np.empty(len(self.rules.sizes), np.int32)
        for (members, options), option in zip(self._units, answer.tolist(), strict=True):
            colors[members] = options[option]
        return colors


def _all_pairs(rules: CompiledProblem) -> tuple[Pairs, Floats]:
    """The rules and the wishes, and the price of each band and then of each nogood. That of a rule is -1."""
    assert rules.cost
    cost, hard = rules.cost, Pairs(rules.all_bands, rules.pairs.nogoods)
    prices = [np.full(len(hard.bands), -1.0), cost.band_prices, np.full(len(hard.nogoods), -1.0), cost.nogood_prices]
    return hard.joined(cost.wishes), np.concatenate(prices)
