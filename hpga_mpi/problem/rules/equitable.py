"""All colors have the same number of vertices, give or take one."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring


class Equitable(Rule):
    options = (Option("equitable", bool, "", "the colors' numbers of vertices differ by 1 at most"),)

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        builder.equitable, self._asked_colors = True, 0 if request.value("minimize") else request.value("colors") or 0

    def faults(self, coloring: Coloring) -> Iterator[str]:
        members = np.bincount(coloring.colors, minlength=coloring.num_colors)
        if len(members) and np.ptp(members) > 1:
            yield f"the colors have from {members.min()} to {members.max()} vertices, which is not equitable"

    def remarks(self, coloring: Coloring) -> Iterator[str]:
        if coloring.num_colors < self._asked_colors:
            yield (
                f"--colors {self._asked_colors} is only the most that may be used, and this coloring has "
                f"{coloring.num_colors}. For exactly {self._asked_colors} even groups, add --minimize imbalance."
            )
