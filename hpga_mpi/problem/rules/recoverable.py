"""The rule of the variants `star` and `bicoloring`."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.recovery import Recovery
from hpga_mpi.problem.rules.base import Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring


class Recoverable(Rule):
    options, variants = (), ("star", "bicoloring")

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        graph, pattern = builder.graph, builder.graph.pattern
        assert pattern
        self._recovery = (
            Recovery(graph.adjacency) if pattern.variant == "star" else Recovery(pattern.incidence(), pattern.shape[0])
        )
        builder.constraints.append(self._recovery)
        if builder.fixed is not None and not request.only_checks:
            for fault in self._faults(Coloring(graph, builder.fixed, 0), is_whole=False):
                raise InputError(f"with the fixed colors, {fault}. Mend them.")

    def faults(self, coloring: Coloring) -> Iterator[str]:
        return self._faults(coloring, is_whole=True)

    def _faults(self, coloring: Coloring, *, is_whole: bool) -> Iterator[str]:
        colors, rows = coloring.colors, self._recovery.num_rows
        for name, color in coloring.named(np.isin(colors[:rows], colors[rows:]) & (colors[:rows] >= 0)):
            yield f"the row {name} shares color {color} with a column"
        lost = self._recovery.lost(colors)
        for u, v in (lost if is_whole else lost[colors[lost].min(axis=1) >= 0])[:MOST_FAULTS].tolist():
            yield f"the entry of {coloring.name(u)} and {coloring.name(v)} cannot be read at either of them"
