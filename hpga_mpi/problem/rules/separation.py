"""Each edge's weight is the least gap between its ends' colors."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.pairs import Pairs, bands_between
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring


class Separation(Rule):
    options = (
        Option("separation", bool, "", "neighbors' colors differ by at least the edge's weight", needs_weights=True),
    )

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        if (weighted := builder.graph.weighted) is None:
            raise InputError(
                f"{builder.graph.name}: --separation needs a weight for each edge between the colored vertices. "
                "Name their column with --weight, or give the gaps with --pairs."
            )
        self._u, self._v, self._gaps = weighted.weighted_edges
        if self._gaps.max(initial=0) >= MOST_COLORS:
            raise InputError(
                f"{builder.graph.name}: a gap is over the limit of {MOST_COLORS - 1:,}. Use a larger unit."
            )
        gaps = np.ceil(self._gaps).astype(np.int64)
        builder.bar(Pairs(bands_between(self._u, self._v, 1 - gaps, gaps - 1)[gaps > 0]))

    def faults(self, coloring: Coloring) -> Iterator[str]:
        too_close = coloring.where(self._u, self._v, lambda at, a, b: np.abs(a - b) < self._gaps[at])
        for at, first, second in islice(too_close, MOST_FAULTS):
            ends = f"{coloring.name(self._u[at])} and {coloring.name(self._v[at])}"
            yield f"the colors of {ends} are {abs(first - second)} apart, but must be at least {self._gaps[at]:g}"

    def ways_to_loosen(self) -> Iterator[str]:
        yield "give the gaps as wishes in --pairs, with a `cost` in each row and --minimize costs"
