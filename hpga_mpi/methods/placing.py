"""The search for a coloring that keeps the rules with k colors, in several ways."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

import numpy as np

from hpga_mpi._ext.placing import Placer
from hpga_mpi._ext.relaxing import Relaxer
from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.rules import Rules
from hpga_mpi.model.work import STEP_WORK
from hpga_mpi.presolve.ruled_start import by_falling, urgency, wishes_from

WINNER_SHARE = 1.0  # What the ways that placed the last colorings get, beyond the 1 that each has.
Steps = Iterator[Placer | Relaxer]


class Way:
    """One way's attempts, for a scheduler. As in the portfolio, a win counts for the work that it took."""

    def __init__(self, placement: Placement, name: str, steps: Steps) -> None:
        self._placement, self._name, self._steps = placement, name, steps
        self.share = 1 + WINNER_SHARE * placement.wins.get(name, 0) / (sum(placement.wins.values()) + 10 * STEP_WORK)

    def step(self) -> int:
        placement, before = self._placement, self._placement.work
        if not (search := next(self._steps)).missing:
            placement.solution = search.coloring
            for name in placement.wins:
                placement.wins[name] /= 2
            placement.wins[self._name] = placement.wins.get(self._name, 0) + placement.work
        return max(1, placement.work - before)


class Placement:
    """`starts` are colorings to begin from, which may have too many colors or break the rules. They may change."""

    def __init__(self, rules: Rules, k: int, fewest: int, rng: np.random.Generator, wins: dict[str, float]) -> None:
        self.k, self.wins, self.work, self.iterations = k, wins, 0, 0
        self.starts: list[Ints] = []
        self.solution: Ints | None = None
        self._rules, self._rng, self._urgency = rules, rng, urgency(rules)
        ways: dict[str, Steps] = {"eject": self._eject(range(k, k + 1))}
        if 8 * len(rules.sizes) * (k + 8) <= limits.memory_for_each_core() and rules.apart.degrees.max() < 2**23:
            ways["relax"] = self._relax()
        if rules.capacity is not None:
            ways["reorder"] = self._reorder()
        if rules.equitable and not rules.cost and fewest < k:  # Equity may hold with fewer, and not with k.
            ways["fewer"] = self._eject(range(max(1, fewest), k))
        self.ways = [Way(self, name, steps) for name, steps in ways.items()]

    def _new_placer(self, k: int) -> Placer:
        return Placer(self._rules, k, int(self._rng.bit_generator.random_raw()))

    def _attempts(self, least_steps: int) -> Iterator[tuple[Ints, int]]:
        """Each start in turn, and a number of steps. A few attempts are long."""
        least_steps += 50 * self._rules.apart.pass_work // STEP_WORK
        for attempt in count(2):
            yield self.starts[attempt % len(self.starts)], (attempt // 2 & -(attempt // 2)) * least_steps

    def _count(self, work: int, moves: int) -> None:
        self.work, self.iterations = self.work + work, self.iterations + moves

    def _shaken_urgency(self) -> Ints:
        return (self._urgency + self._rng.integers(0, 100, len(self._urgency))).astype(np.int32)

    def _eject(self, palettes: range) -> Iterator[Placer]:
        for start, steps in self._attempts(4):
            k = palettes[-int((len(palettes) + 1) ** self._rng.random())]
            placer = self._new_placer(k)
            self.work += placer.fill(by_falling(self._shaken_urgency()), wishes_from(self._rules, start, k))
            for _ in range(steps):
                self._count(*placer.run(STEP_WORK))
                yield placer

    def _relax(self) -> Iterator[Relaxer]:
        """In each attempt the temperature falls a little, and a broken rule costs ever more."""
        for start, steps in self._attempts(30):
            seed, temperature = int(self._rng.bit_generator.random_raw()), self._rng.uniform(0.15, 0.22)
            relaxer = Relaxer(self._rules, self.k, wishes_from(self._rules, start, self.k), seed)
            for progress in np.linspace(0, 1, steps):
                self._count(*relaxer.run(STEP_WORK, temperature * 0.8**progress, 0.14 * 8 ** (progress**2)))
                yield relaxer

    def _reorder(self) -> Iterator[Placer]:
        """First fit again and again, with the vertices that found no room moved forward."""
        placer, ranks = self._new_placer(self.k), self._shaken_urgency()
        while True:
            last_work = self.work + STEP_WORK
            while self.work < last_work:
                self.work += placer.fill(by_falling(ranks)) + 40 * len(ranks)
                self.iterations += 1
                if not placer.missing:
                    break
                ranks[placer.coloring < 0] += self._rng.integers(1, 100, placer.missing, np.int32)
                ranks -= ranks.min()
                ranks //= 1 + int(ranks.max() > 2**30)
            yield placer
