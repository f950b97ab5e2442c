"""What a vertex pays for a color. It forbids nothing."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.cost import Cost
from hpga_mpi.model.entries import COLOR, COST, VERTEX
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import Option, Request, Rule
from hpga_mpi.rules.coloring import Coloring
from hpga_mpi.rules.draft import Draft

FIELDS = VERTEX, COLOR._replace(limit=MOST_COLORS, repeats=True), COST._replace(is_optional=False)


class PlaceCosts(Rule):
    options = (Option("costs", FilePath, "FILE", "a vertex,color,cost table, for --minimize costs", FIELDS),)
    is_plain = True

    def __init__(self, request: Request, draft: Draft) -> None:
        if draft.cost_weight is None:
            raise InputError("--costs has no effect without --minimize costs. Add that, or drop it.")
        records = request.records("costs", draft)
        self._vertices, self._colors, self._costs = (records[each.name] for each in FIELDS)
        if draft.cost_weight and len(records):
            draft.allow_for(draft.cost_weight * self._costs.sum(), records.where(int(np.argmax(self._costs))))

    def charge(self, cost: Cost, weight: float) -> None:
        cost.charge_places(self._vertices, self._colors, weight * self._costs)

    def paid(self, coloring: Coloring) -> float:
        return float(self._costs[coloring.has(self._vertices, self._colors)].sum())
