"""For each room in each period, its number of different durations, less one. Early leavers disturb the others."""

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term


class MixedDurations(Term):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._minutes = context.builder.minutes
        if not context.builder.rooms or self._minutes.max(initial=-1) < 0:
            raise InputError("--minimize mixed-durations needs --rooms, and --vertices with a `duration` column.")

    def compile(self, cost: Cost, weight: float) -> None:
        cost.mix_price = weight

    def value(self, coloring: Coloring) -> float:
        vertices, rooms, _ = coloring.seats[self._minutes[coloring.seats[:, 0]] >= 0].T
        sittings = np.column_stack([coloring.colors[vertices], rooms, self._minutes[vertices]]).tolist()
        return float(len(set(map(tuple, sittings))) - len({(color, room) for color, room, _ in sittings}))

    def most(self) -> float:
        return float(self.graph.num_vertices)
