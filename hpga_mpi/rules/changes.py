"""The number of vertices whose color is not their previous one. New vertices are free."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from hpga_mpi.model.adjacency import Flags
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.rules import Cost
from hpga_mpi.model.verify import clashing_edges
from hpga_mpi.rules.base import Coloring, Objective, Request
from hpga_mpi.rules.draft import Draft


class Changes(Objective):
    def __init__(self, request: Request, draft: Draft, num_colors: int) -> None:
        super().__init__(request, draft, num_colors)
        if draft.start is None:
            raise InputError("--minimize changes needs --previous, the coloring to stay close to.")
        self._previous, self._names = draft.start, dict(enumerate(draft.palette.names if draft.palette else ()))

    @classmethod
    def usual_colors(cls, draft: Draft) -> int:
        return 1 if draft.start is None else count_colors(draft.start)

    def compile(self, name: str) -> Cost:
        return Cost(name, self.num_colors, homes=self._previous)

    def value(self, coloring: Coloring) -> float:
        return float(np.count_nonzero(self._has_moved(coloring)))

    def bound(self, colors_needed: int) -> float:
        """Those beyond the colors must move, and so must an end of each of some clashes that share none."""
        is_beyond = self._previous >= self.num_colors
        matched: set[int] = set()
        for u, v in clashing_edges(self.graph, np.where(is_beyond, np.int32(-1), self._previous)):
            if u not in matched and v not in matched:
                matched |= {u, v}
        return float(np.count_nonzero(is_beyond) + len(matched) // 2)

    def sentences(self, coloring: Coloring) -> Iterator[str]:
        for vertex in np.flatnonzero(self._has_moved(coloring)).tolist():
            old, new = (self._names.get(color, color) for color in (self._previous[vertex], coloring.colors[vertex]))
            yield f"{coloring.name(vertex)} moved from {old} to {new}"

    def listing(self, coloring: Coloring) -> list[Sequence[object]]:
        names, moved = self.graph.names, np.flatnonzero(self._has_moved(coloring))
        rows = zip(names.take(moved), self._previous[moved].tolist(), coloring.colors[moved].tolist(), strict=True)
        cells = ((*(label if names.heading[1:] else [label]), *colors) for label, *colors in rows)
        return [(*names.heading, "previous", "color"), *cells]

    def _has_moved(self, coloring: Coloring) -> Flags:
        has_moved: Flags = (self._previous >= 0) & (self._previous != coloring.colors)
        return has_moved
