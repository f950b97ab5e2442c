"""What each vertex adds to its color's load. It forbids nothing itself."""

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.entries import SIZE, VERTEX, spread
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.vertices import DEMAND

FIELDS = VERTEX, SIZE._replace(is_optional=False), DEMAND


class Sizes(Rule):
    options = (Option("sizes", FilePath, "FILE", "a vertex,size table (default: the students, or 1)", FIELDS),)
    is_plain = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        records = request.records("sizes", builder)
        if "demand" in records.found and not request.is_given("vertices"):
            raise records.error(0, "only --vertices takes a demand. Use that, or add --field sizes.note=COLUMN.")
        given, faults = spread(records, builder.graph.names, "size")
        if faults:
            raise InputError(f"{faults[0]}. Mend the sizes.")
        if len(records):
            builder.graph = builder.graph.with_sizes(np.where(given >= 0, given, builder.graph.sizes_or_ones))
