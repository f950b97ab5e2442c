"""Choosing how long a tabu mark lasts. No one value suits all graphs: Latin squares want 10 times a queen graph's."""

from __future__ import annotations

import numpy as np

# From cold to hot, as arguments of `Kernel.set_tenure`.
LADDER = ((8, 0), (10, 20), (10, 40), (10, 70), (20, 100), (50, 100), (120, 100), (350, 100))
SPELL_GAIN = 0.2  # The weight of the latest spell in a rung's score.


class Tenure:
    """A fixed tenure. The subclasses change it after each spell of `iterations`."""

    iterations = 2**60
    patience = 1  # How much longer than usual the search may go on without progress before it restarts.

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self.value = (10, 0)

    def update(self, score: int) -> None:
        """Take note of the lowest score of the spell that just ended."""


class EndlessTenure(Tenure):
    """For a search that a restart would only set back."""

    patience = 10**6


class ClimbingTenure(Tenure):
    """Stays on or beside the rung whose spells have reached the lowest scores."""

    iterations = 15_000

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(rng)
        self._rung = 3
        self._scores: dict[int, float] = {}
        self.value = LADDER[self._rung]

    def update(self, score: int) -> None:
        self._scores[self._rung] = (1 - SPELL_GAIN) * self._scores.get(self._rung, score) + SPELL_GAIN * score
        best = min(self._scores, key=self._scores.__getitem__)
        self._rung = min(max(best + int(self._rng.integers(-1, 2)), 0), len(LADDER) - 1)
        self.value = LADDER[self._rung]


class CyclingTenure(Tenure):
    """Any rung, for short spells: the hot ones leave a deep basin, and the cold ones descend into the next."""

    iterations = 3000
    patience = 10

    def update(self, score: int) -> None:
        self.value = LADDER[self._rng.integers(len(LADDER))]
