"""The ways that repair: they make the best single move, and at a local minimum give what is broken more weight."""

from collections.abc import Hashable
from itertools import count

import numpy as np

from hpga_mpi._ext.repairing import Repairer
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.problem.adjacency import Flags, Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import LOADS, PAIRS, Feature
from hpga_mpi.search.constrained import network
from hpga_mpi.search.constrained.base import Goal
from hpga_mpi.search.constrained.placing import PLACED, Colorings, Placing, by_falling

REPAIRING_STEPS, RETURNING_STEPS = 60, 30  # Of the shortest attempts.
MOST_TABULATED_EDGES = 500_000  # Beyond it, changes are left to annealing, which works only near them.
FRESH_CLOSINGS = 3  # One in this many attempts starts from the best coloring again.
LAST_TRADE = 0.7  # The chance that an attempt trades no further color.
CLOSING_STEPS = (4, 60)  # The fewest and the most of an attempt. They are short ones.
CLOSING_WORK = STEP_WORK // 6
CLOSE_ENOUGH = 1.5  # An attempt goes on while it breaks at most this many times as much as the best one.
FADING = 1.01  # With each attempt, a trade may break this much more and still be kept.


class Repairing(Placing):
    handles = PLACED | LOADS | PAIRS

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        return network.BYTES_PER_VALUE * network.count_values(rules, goal.k) + super().table_bytes(rules, goal)

    def build(self, k: int) -> network.Network | None:
        """None if some tied vertices have no colors at all."""
        self.count(STEP_WORK // 10 + 10 * network.count_values(self.rules, k) + 100 * len(self.rules.all_bands))
        return network.build(self.rules, k)

    def fill(self, repairer: Repairer, start: Ints | None, is_open: Flags | None = None) -> None:
        self.count(repairer.fill(by_falling(self.shaken_urgency()), start, is_open))


class Repair(Repairing):
    """Places the vertices under pair rules. Tied ones move as one."""

    is_quick = True

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return goal.is_to_place(rules) and bool(rules.pairs)

    def colorings(self) -> Colorings:
        repairer, k = None, 0
        for attempt, (start, steps) in enumerate(self.attempts(REPAIRING_STEPS)):
            if k != (k := self.k_for(attempt // 2)):
                repairer = Repairer(self.rules, built, k, self.seed()) if (built := self.build(k)) else None
            if repairer:
                self.fill(repairer, None if attempt % 2 else start)
                yield from self.run(repairer, steps)
            else:
                self.count(STEP_WORK)
                yield None


class Lowering(Repairing):
    """Lowers a count that makes up most of the objective, one at a time. The other costs are left to annealing."""

    @classmethod
    def price(cls, rules: CompiledProblem) -> float:
        raise NotImplementedError

    @classmethod
    def count_in(cls, rules: CompiledProblem, colors: Ints) -> int:
        raise NotImplementedError

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        if goal.best is None or not cls.price(rules):
            return False
        return 0 < goal.value <= 2 * cls.price(rules) * cls.count_in(rules, goal.best[: rules.num_slots])

    @classmethod
    def aim(cls, rules: CompiledProblem, goal: Goal) -> Hashable:
        assert goal.best is not None
        return cls.count_in(rules, goal.best[: rules.num_slots])

    def score(self, colors: Ints) -> float:
        return self.count_in(self.rules, colors)

    def colorings(self) -> Colorings:
        if built := self.build(self.goal.k):
            repairer = Repairer(self.rules, built, self.goal.k, self.seed())
            yield from self.lower(repairer, built, self.count_in(self.rules, self.goal.starts[-1]) - 1)

    def lower(self, repairer: Repairer, built: network.Network, most: int) -> Colorings:
        raise NotImplementedError


class Return(Lowering):
    """Draws vertices home, ever harder while too many are away."""

    @classmethod
    def price(cls, rules: CompiledProblem) -> float:
        return rules.cost.away_price if rules.cost and rules.graph.num_edges <= MOST_TABULATED_EDGES else 0.0

    @classmethod
    def count_in(cls, rules: CompiledProblem, colors: Ints) -> int:
        assert rules.cost
        return int(np.count_nonzero(colors[rules.cost.homes[:, 0]] != rules.cost.homes[:, 1]))

    def lower(self, repairer: Repairer, built: network.Network, most: int) -> Colorings:
        assert self.rules.cost
        repairer.limit_changes(self.rules.cost.home_of_each(self.rules.num_slots), most)
        for _, steps in self.attempts(RETURNING_STEPS):
            self.fill(repairer, self.goal.starts[-1])
            yield from self.run(repairer, steps)


class Close(Lowering):
    """Closes little-used colors of the best coloring. Then it trades colors, and keeps the trades that break less."""

    handles = Repairing.handles & ~Feature.EQUITY  # Equal classes leave no color unused.

    @classmethod
    def price(cls, rules: CompiledProblem) -> float:
        return rules.cost.use_price if rules.cost else 0.0

    @classmethod
    def count_in(cls, rules: CompiledProblem, colors: Ints) -> int:
        return len(np.unique(colors))

    def lower(self, repairer: Repairer, built: network.Network, most: int) -> Colorings:
        base, least_broken = self.goal.starts[-1], np.inf
        for attempt in count():
            trades = int(self.rng.geometric(LAST_TRADE)) if attempt % FRESH_CLOSINGS else 0
            start = base if trades else self.goal.starts[-1]
            self.fill(repairer, start, self._open_colors(built, start, most, trades))
            broken: list[int] = []
            while len(broken) < CLOSING_STEPS[0] or (
                len(broken) < CLOSING_STEPS[1] and _lately(broken) < CLOSE_ENOUGH * least_broken
            ):
                self.count(*repairer.run(CLOSING_WORK + 100 * len(base)))
                broken.append(repairer.missing)
                yield None if repairer.missing else repairer.coloring
            least_broken *= FADING
            if _lately(broken) < least_broken:
                base, least_broken = repairer.coloring, _lately(broken)

    def _open_colors(self, built: network.Network, base: Ints, most: int, trades: int) -> Flags:
        """At most that many. Tied vertices need several colors at once, so colors are opened an option at a time."""
        choices, k, rng = np.diff(built.value_starts), self.goal.k, self.rng
        uses = np.bincount(base, (choices.mean() / choices).clip(min=1) ** 3, k)  # Those with few choices count most.
        for unit in rng.integers(len(built.member_starts) - 1, size=trades).tolist():
            members = built.members[built.member_starts[unit] : built.member_starts[unit + 1]]
            options = built.options[built.option_starts[unit] : built.option_starts[unit + 1]].reshape(-1, len(members))
            own = np.arange(*built.value_starts[members[0] : members[0] + 2])
            uses[built.values[rng.choice(options if len(options) else own)]] += len(base)
        # A color that some vertex cannot do without stays. Colors that are used alike, as tied ones are, go together.
        uses[built.values[built.value_starts[:-1][choices == 1]]] += 9 * uses.sum()
        levels, level_of = np.unique(uses.round(3), return_inverse=True)
        worth = (levels * rng.lognormal(0, 1, len(levels)))[level_of] * (1 + 1e-9 * rng.random(k))
        is_open: Flags = np.isin(np.arange(k), np.argsort(-worth)[:most]) & (uses > 0)
        return is_open


def _lately(broken: list[int]) -> float:
    return float(np.mean(broken[len(broken) // 2 :]))
