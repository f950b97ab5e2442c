"""A side task for the descent. Another activity hands it a subgraph to color, in place of its own target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from hpga_mpi.parallel.strategy.tasks import Target
from hpga_mpi.presolve.parts import Part
from hpga_mpi.problem.adjacency import Ints


class SidePart(Struct, tag=True):
    """Coordinator to master, and on to the slaves: these vertices of a part become the descent's next part."""

    part: int
    vertices: bytes

    def made_from(self, parts: list[Part]) -> Part:
        return Part.unreduced(parts[self.part].graph.subgraph(np.frombuffer(self.vertices, np.int32)))


@dataclass
class Detour:
    target: Target
    method: str | None  # None for all that suit.
    seconds: float  # How long it will last.
    colors: Ints  # The part's best.
    accept: Callable[[Ints, int | None], None]  # Takes each better one, and the island that found it.
