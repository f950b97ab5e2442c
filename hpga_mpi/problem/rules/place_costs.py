"""What a vertex pays for a color. It forbids nothing."""

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import COLOR, COST, VERTEX
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring

FIELDS = VERTEX, COLOR._replace(limit=MOST_COLORS, repeats=True), COST._replace(is_optional=False)


class PlaceCosts(Rule):
    options = (Option("costs", FilePath, "FILE", "a vertex,color,cost table, for --minimize costs", FIELDS),)
    is_plain = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        if builder.cost_weight is None:
            raise InputError("--costs has no effect without --minimize costs. Add that, or drop it.")
        records = request.records("costs", builder)
        self._vertices, self._colors, self._costs = (records[each.name] for each in FIELDS)
        if builder.cost_weight and len(records):
            builder.allow_for(builder.cost_weight * self._costs.sum(), records.where(int(np.argmax(self._costs))))

    def charge(self, cost: Cost, weight: float) -> None:
        cost.charge_places(self._vertices, self._colors, weight * self._costs)

    def paid(self, coloring: Coloring) -> float:
        return float(self._costs[coloring.has(self._vertices, self._colors)].sum())
