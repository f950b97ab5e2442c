"""The sizes in one color may add up to only so much."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.common.schema import Natural
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring


class Capacity(Rule):
    options = (Option("capacity", Natural, "N", "the most that the sizes in one color may add up to"),)

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        self._capacity = request.value("capacity")
        builder.limit_loads(self._capacity)

    def faults(self, coloring: Coloring) -> Iterator[str]:
        for color in np.flatnonzero(coloring.loads > self._capacity)[:MOST_FAULTS]:
            load = coloring.loads[color]
            yield f"color {coloring.shown(color)} has a load of {load}, over the capacity of {self._capacity}"
