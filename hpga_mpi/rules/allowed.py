"""Some vertices may take only some colors."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.model.entries import COLOR
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import Coloring, Option, Request, Rule
from hpga_mpi.rules.draft import Draft


class Allowed(Rule):
    options = (Option("allowed", FilePath, "FILE", "a vertex,color table of the colors that a vertex may take"),)

    def __init__(self, request: Request, draft: Draft) -> None:
        lists: dict[int, list[int]] = {}
        for where, label, color in request.entries("allowed", COLOR._replace(limit=MOST_COLORS, repeats=True)):
            if (vertex := draft.graph.names.find(label)) is None:
                raise InputError(f"{where}: {quote(label)} is not a vertex of the graph. Mend the allowed colors.")
            lists.setdefault(vertex, []).append(color)
        for vertex, colors in lists.items():
            if not draft.restrict(vertex, colors):
                name = quote(draft.graph.names.take([vertex])[0])
                raise InputError(f"other rules leave {name} none of its allowed colors. Allow it another.")
        self._vertices = np.repeat(np.array(list(lists), np.int32), [len(colors) for colors in lists.values()])
        self._colors = np.array([color for colors in lists.values() for color in colors], np.int32)

    def faults(self, coloring: Coloring) -> Iterator[str]:
        is_wrong = np.zeros(len(coloring.colors), np.bool_)
        is_wrong[self._vertices] = True
        is_wrong[self._vertices[coloring.colors[self._vertices] == self._colors]] = False
        return (f"{name} has color {color}, which it is not allowed" for name, color in coloring.named(is_wrong))
