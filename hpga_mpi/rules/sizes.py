"""What each vertex adds to its color's load. It forbids nothing itself."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.entries import SIZE, VERTEX, spread
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import Option, Request, Rule
from hpga_mpi.rules.draft import Draft
from hpga_mpi.rules.vertices import DEMAND

FIELDS = VERTEX, SIZE._replace(is_optional=False), DEMAND


class Sizes(Rule):
    options = (Option("sizes", FilePath, "FILE", "a vertex,size table (default: the students, or 1)", FIELDS),)
    is_plain = True

    def __init__(self, request: Request, draft: Draft) -> None:
        records = request.records("sizes", draft)
        if "demand" in records.found and not request.is_given("vertices"):
            raise records.error(0, "only --vertices takes a demand. Use that, or add --field sizes.note=COLUMN.")
        given, faults = spread(records, draft.graph.names, "size")
        if faults:
            raise InputError(f"{faults[0]}. Mend the sizes.")
        if len(records):
            draft.graph = draft.graph.with_sizes(np.where(given >= 0, given, draft.graph.sizes_or_ones))
