"""The search for a coloring that keeps the rules with k colors. Several ways take turns."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import count

import numpy as np

from hpga_mpi._ext.placing import Placer
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.rules import Rules
from hpga_mpi.presolve.ruled_start import by_falling, urgency, wishes_from

STEP_WORK = 3_000_000


class Placing:
    """`starts` are colorings to begin from, which may have too many colors or break the rules. They may change."""

    name = "placing"

    def __init__(self, rules: Rules, k: int, fewest: int, rng: np.random.Generator) -> None:
        self.k, self.work, self.iterations = k, 0, 0
        self.starts: list[Ints] = []
        self._rules, self._rng, self._urgency = rules, rng, urgency(rules)
        self._ways = deque([self._eject(range(k, k + 1))])
        if rules.capacity is not None:
            self._ways.append(self._reorder())
        if rules.equitable and not rules.objective and fewest < k:  # Equity may hold with fewer, and not with k.
            self._ways.append(self._eject(range(max(1, fewest), k)))

    def step(self) -> Ints | None:
        """The coloring, if this step found it."""
        placer = next(self._ways[0])
        self._ways.rotate(-1)
        return None if placer.missing else placer.coloring

    def _new_placer(self, k: int) -> Placer:
        return Placer(self._rules, k, int(self._rng.bit_generator.random_raw()))

    def _shaken_urgency(self) -> Ints:
        return (self._urgency + self._rng.integers(0, 100, len(self._urgency))).astype(np.int32)

    def _eject(self, palettes: range) -> Iterator[Placer]:
        """Attempts from each start in turn, of which a few are long."""
        for attempt in count(1):
            k = palettes[-int((len(palettes) + 1) ** self._rng.random())]
            placer, start = self._new_placer(k), self.starts[attempt % len(self.starts)]
            self.work += placer.fill(by_falling(self._shaken_urgency()), wishes_from(self._rules, start, k))
            rounds = (attempt + 1) // 2
            for _ in range((rounds & -rounds) * (4 + 50 * self._rules.apart.pass_work // STEP_WORK)):
                work, moves = placer.run(STEP_WORK)
                self.work, self.iterations = self.work + work, self.iterations + moves
                yield placer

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
