"""The colors that vertices did not have before, and those that they kept in other rooms. New vertices are free."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.problem.clashes import clashing_edges
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.problem.rules.base import Rows
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term


class Changes(Term):
    listing_file, listing_title = "changes.csv", "What moved"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if context.builder.previous is None:
            raise InputError("--minimize changes needs --previous, the coloring to stay close to.")
        self._previous, self._gone = context.builder.previous, context.builder.gone
        self._room_names, self._earlier_rooms = context.builder.earlier_room_names, dict[tuple[int, int], set[int]]()
        for vertex, color, room, _ in context.builder.earlier_seats.tolist():
            self._earlier_rooms.setdefault((vertex, color), set()).add(room)
        self._permits_clashes = context.builder.permits_clashes
        self._had = np.bincount(self._previous[:, 0], minlength=self.graph.num_vertices)

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        return 1 if builder.previous is None else count_colors(builder.previous[:, 1])

    def compile(self, cost: Cost, weight: float) -> None:
        cost.homes, cost.away_price = self._previous, weight

    def value(self, coloring: Coloring) -> float:
        return float(len(self._moved(coloring, self._rooms_of(coloring))))

    def most(self) -> float:
        return float(self._demands.sum())

    def bound(self, colors_needed: int) -> float:
        """A vertex may have too few earlier colors left. And of clashes that share no vertex, an end of each moves."""
        vertices, colors = self._previous[self._previous[:, 1] < self.num_colors].T
        left = np.bincount(vertices, minlength=len(self._had))
        homes = np.full(len(left), -1, np.int32)
        homes[vertices] = np.where(left[vertices] == 1, colors, -1)
        matched: set[int] = set()
        for u, v in () if self._permits_clashes else clashing_edges(self.graph, homes):
            if u not in matched and v not in matched:
                matched |= {u, v}
        return float((self._demands - left)[self._had > 0].clip(min=0).sum() + len(matched) // 2)

    def sentences(self, coloring: Coloring) -> Iterator[str]:
        for vertex, old, new, *rooms in self._moves(coloring):
            if old == new:
                yield f"{coloring.name(vertex)} moved from room {rooms[0]} to {rooms[1]}, in {new}"
            else:
                yield f"{coloring.name(vertex)} moved from {old} to {new}"

    def listing(self, coloring: Coloring) -> Rows:
        names, moves = self.graph.names, list(self._moves(coloring))
        labels = names.cells_of(np.array([vertex for vertex, *_ in moves], np.int64))
        header = (*names.heading, "previous", "color", *(["previous_room", "room"] if self._earlier_rooms else []))
        return [header, *((*cells, *move[1:])[: len(header)] for cells, move in zip(labels, moves, strict=True))]

    def _rooms_of(self, coloring: Coloring) -> dict[int, set[int]]:
        rooms: dict[int, set[int]] = {}
        for slot, room, _ in coloring.seats.tolist() if self._earlier_rooms else ():
            rooms.setdefault(slot, set()).add(room)
        return rooms

    def _moved(self, coloring: Coloring, rooms: dict[int, set[int]]) -> Longs:
        has_moved = (self._had[coloring.owners] > 0) & ~coloring.is_among(*self._previous.T)
        for slot, taken in rooms.items():
            has_moved[slot] |= self._earlier_rooms.get((coloring.owners[slot], coloring.colors[slot]), taken) != taken
        return np.flatnonzero(has_moved)

    def _moves(self, coloring: Coloring) -> Iterator[tuple[int, int | str, int | str, str, str]]:
        """A vertex, a color that it had and the one that it has, and its rooms in each."""
        given_up: dict[int, list[int]] = {}
        for vertex, color in self._previous[~coloring.has(*self._previous.T)][::-1].tolist():
            given_up.setdefault(vertex, []).append(color)
        rooms = self._rooms_of(coloring)
        for slot in self._moved(coloring, rooms).tolist():
            vertex, new = int(coloring.owners[slot]), int(coloring.colors[slot])
            old = (
                new if (vertex, new) in self._earlier_rooms else given_up[vertex].pop() if given_up.get(vertex) else -1
            )
            shown = "none" if old < 0 else self._gone.get(old, coloring.shown(old))
            then, now = (
                "; ".join(self._room_names[room] for room in sorted(each))
                for each in (self._earlier_rooms.get((vertex, old), ()), rooms.get(slot, ()))
            )
            yield vertex, shown, coloring.shown(new), then, now
