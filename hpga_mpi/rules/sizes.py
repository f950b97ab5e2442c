"""What each vertex adds to its color's load. It forbids nothing itself."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.entries import VERTEX, Field, spread
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import Option, Request, Rule
from hpga_mpi.rules.draft import Draft

SIZE = Field("size", "number", "students|seats|weight|enroll?(ed|ments?)|candidates|headcount|count|load|demand")


class Sizes(Rule):
    options = (
        Option(
            "sizes", FilePath, "FILE", "a vertex,size table (default: the number of students, or 1)", (VERTEX, SIZE)
        ),
    )
    is_plain = True

    def __init__(self, request: Request, draft: Draft) -> None:
        if records := request.records("sizes", draft):
            given, faults = spread(records, draft.graph.names, "size")
            if faults:
                raise InputError(f"{faults[0]}. Mend the sizes.")
            draft.graph = draft.graph.with_sizes(np.where(given >= 0, given, draft.graph.sizes_or_ones))
