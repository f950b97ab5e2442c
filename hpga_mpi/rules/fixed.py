"""Some vertices have their colors already."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.model.entries import COLOR, VERTEX, spread
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.model.verify import clashing_edges, describe_clash
from hpga_mpi.rules.base import Coloring, Option, Request, Rule
from hpga_mpi.rules.draft import Draft


class Fixed(Rule):
    options = (Option("fixed", FilePath, "FILE", "a vertex,color table of colors that must be kept", (VERTEX, COLOR)),)
    is_plain = True

    def __init__(self, request: Request, draft: Draft) -> None:
        graph, records = draft.graph, request.records("fixed", draft)
        self._colors, faults = spread(records, graph.names, "color")
        if faults:
            raise InputError(f"{faults[0]}. Mend the fixed colors.")
        vertices, colors = records.columns
        if len(records) and not draft.permits_clashes:
            draft.fixed = self._colors
            # For a check, a clash is the coloring's fault to report, and no reason to refuse.
            if not request.only_checks and (clash := next(clashing_edges(graph, self._colors), None)):
                row = np.flatnonzero(np.isin(vertices, clash))[-1]
                raise records.error(row, f"{describe_clash(graph, self._colors, clash)}. Mend the fixed colors.")
        for row, (vertex, color) in enumerate(
            () if request.is_plain else zip(vertices.tolist(), colors.tolist(), strict=True)
        ):
            if color >= MOST_COLORS:
                raise records.error(
                    row, f"under rules, a color is a whole number from 0 to {MOST_COLORS - 1}. Lower it."
                )
            if not draft.restrict(vertex, [color]):
                name = quote(graph.names.take([vertex])[0])
                raise records.error(row, f"{name} is fixed to {color}, which it is not allowed. Mend one.")

    def faults(self, coloring: Coloring) -> Iterator[str]:
        has_moved = (self._colors >= 0) & (self._colors != coloring.colors)
        return (f"{name} does not have its fixed color" for name, _ in coloring.named(has_moved))
