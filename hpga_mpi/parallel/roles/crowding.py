"""How many ranks share a core, and all that follows from it."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Crowding(NamedTuple):
    ranks_per_core: float = 1.0  # On this node, and at least 1.

    @classmethod
    def of(cls, ranks: int, cores: set[int]) -> Crowding:
        return cls(max(1.0, ranks / len(cores)))

    @property
    def sleeps(self) -> tuple[float, float]:
        """The shortest and longest wait between polls. Crowded ranks answer late anyway, and polls cost searchers."""
        return 0.00001 * self.ranks_per_core**2, min(0.001 * self.ranks_per_core, 0.02)

    @property
    def step_factor(self) -> int:
        """Steps are longer where other ranks have emptied the caches in between."""
        return 2 if self.ranks_per_core > 4 else 1

    def spare_cores_at_start(self) -> None:
        """Make MPICH sleep in its blocking calls, where it would spin on the cores of ranks that are still starting."""
        os.environ.setdefault("MPIR_CVAR_ENABLE_HEAVY_YIELD", "1")
        if self.ranks_per_core > 8:
            # It asks for a nanosecond's sleep, which lasts as long as this process's timer slack.
            with suppress(OSError):
                Path("/proc/self/timerslack_ns").write_text("3000000")


UNCROWDED = Crowding()
