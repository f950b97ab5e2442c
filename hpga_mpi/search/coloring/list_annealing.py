"""The rounds of annealing on a large or sparse graph: sweeps that cool from random colors, then a focused walk."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

FIRST_LIST_SWEEPS = 80  # The length of the first round.
LIST_ROUND_GROWTH = 2.0
WARM, COOL = 0.22, 0.09  # Above the first, no class lasts. Below the second, hardly a conflict moves.
WALK_TEMPERATURE = 0.32  # Much more would undo the annealing.
WALK_SPELL = 0.05  # Of the round's work. The walk goes on as long as each spell removes a tenth of the conflicts.


def list_temperatures(rounds: int, rng: np.random.Generator) -> Iterator[float]:
    """One for each sweep. Slaves draw different lengths, since the first to succeed counts."""
    sweeps = int(FIRST_LIST_SWEEPS * LIST_ROUND_GROWTH ** (min(rounds, 30) + rng.random()))
    return (WARM + (COOL - WARM) * sweep / sweeps for sweep in range(sweeps))
