"""Some vertices may take only some colors."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.entries import COLOR, VERTEX
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring


class Allowed(Rule):
    options = (
        Option(
            "allowed",
            FilePath,
            "FILE",
            "a vertex,color table of the colors that a vertex may take",
            (VERTEX, COLOR._replace(limit=MOST_COLORS, repeats=True)),
        ),
    )

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        records = request.records("allowed", builder)
        self._vertices, self._colors = records["vertex"], records["color"]
        order = np.argsort(self._vertices, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(self._vertices[order])) + 1) if len(order) else ():
            if not builder.restrict(vertex := int(self._vertices[rows[0]]), self._colors[rows].tolist()):
                name = quote(builder.graph.names.take([vertex])[0])
                raise records.error(rows[0], f"other rules leave {name} none of these colors. Allow it another.")
        if (most := request.value("colors")) and len(beyond := np.unique(self._colors[self._colors >= most])):
            shown = ", ".join(map(str, beyond[:5].tolist())) + (" and more" if len(beyond) > 5 else "")
            is_for_all = len(np.unique(self._vertices[self._colors >= most])) == len(np.unique(self._vertices)) > 2
            if is_for_all and self._colors.min() > 0 and len(np.unique(self._colors)) == most:
                raise records.error(
                    int(self._colors.argmax()),
                    f"--colors {most} means the colors 0 to {most - 1}, which leaves out {shown}. To use all {most} "
                    "allowed colors, drop --colors, or list them in a --palette.",
                )
            request.leave_out(f"the allowed colors {shown}, since --colors {most} ends at {most - 1}")

    def faults(self, coloring: Coloring) -> Iterator[str]:
        is_wrong = np.isin(coloring.owners, self._vertices) & ~coloring.is_among(self._vertices, self._colors)
        return (f"{name} has color {color}, which it is not allowed" for name, color in coloring.named(is_wrong))
