"""A limit on how many colors of a group of vertices lie in one span of colors, as a student's exams do in a day."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi._ext.improving import GroupCounter
from hpga_mpi.problem.adjacency import Floats, Ints, Longs
from hpga_mpi.problem.constraint import Constraint
from hpga_mpi.problem.pairs import spans, starts_of
from hpga_mpi.problem.plans import Needs


@dataclass
class GroupLimit(Constraint):
    """It counts the colors beyond the limit, in each group and span."""

    members: Ints  # Rows of a group and a slot.
    weights: Ints  # By group.
    spans: Ints  # By color: the spans that it lies in, filled up with -1.
    limit: int
    owners: Ints  # Each slot's vertex.
    price: float | None = None
    reason: str = ""

    @classmethod
    def of(
        cls, groups: Ints | Longs, vertices: Ints, weights: Ints, slots: Needs, by_color: Ints, limit: int
    ) -> "GroupLimit":
        """Each vertex stands beside its group. Groups that are too small to break the limit are left out."""
        own_slots, rows = spans(slots.starts[vertices], slots.demands[vertices])
        is_large = np.bincount(groups[rows], minlength=len(weights)) > limit
        members = np.column_stack([np.cumsum(is_large)[groups[rows]] - 1, own_slots])[is_large[groups[rows]]]
        return cls(members.astype(np.int32), weights[is_large], by_color, limit, slots.owners)

    @classmethod
    def apart_in_time(
        cls, groups: Ints | Longs, vertices: Ints, slots: Needs, overlaps: Ints, num_colors: int
    ) -> "GroupLimit":
        """No group has two periods that overlap."""
        colors, order = overlaps.ravel(), np.argsort(overlaps.ravel(), kind="stable")
        starts = starts_of(colors, num_colors)
        by_color = np.full((num_colors, np.diff(starts).max()), -1, np.int32)
        by_color[colors[order], np.arange(len(order)) - starts[colors[order]]] = order // 2
        return cls.of(groups, vertices, np.ones(groups.max(initial=0) + 1, np.int32), slots, by_color, 1)

    @cached_property
    def _num_spans(self) -> int:
        return int(self.spans.max()) + 1

    def count(self, colors: Ints) -> int:
        groups, own = self.members[:, :1].astype(np.int64), colors[self.members[:, 1]]
        is_held = (own[:, None] >= 0) & (self.spans[own] >= 0)
        cells, held = np.unique((groups * self._num_spans + self.spans[own])[is_held], return_counts=True)
        return int(self.weights[cells // self._num_spans] @ (held - self.limit).clip(min=0))

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {"members": self.members, "weights": self.weights, "spans": self.spans, "limit": np.array([self.limit])}

    def counter(self, k: int) -> object:
        groups, slots = self.members[np.argsort(self.members[:, 1], kind="stable")].T
        rows = np.column_stack([groups, self.weights[groups]]).astype(np.int32)
        return GroupCounter(starts_of(slots, len(self.owners)), rows, self.spans, self.limit)

    def spreads(self) -> Floats:
        groups, slots = self.members.T
        return np.sqrt(np.bincount(slots, self.weights[groups] ** 2.0, len(self.owners)) / self._num_spans)

    def counter_bytes(self, k: int) -> int:
        return 2 * len(self.weights) * (self._num_spans + 1) + 40 * len(self.members)

    def colors_needed(self, vertices: Ints) -> int:
        """Where each color lies in a span, a group needs enough spans for all its colors."""
        if self.spans[:, 0].min() < 0:
            return 0
        most = np.bincount(self.members[np.isin(self.owners[self.members[:, 1]], vertices), 0]).max(initial=0)
        openings = np.append(np.sort(np.unique(self.spans[:, 0], return_index=True)[1]), len(self.spans))
        return int(openings[min((most - 1) // self.limit, len(openings) - 1)]) + 1 if most else 0

    def witnesses(self) -> list[Ints]:
        groups, slots = self.members.T
        return [np.unique(self.owners[slots[groups == np.bincount(groups).argmax()]])] if len(groups) else []
