"""The rules and the objective of one problem: as they were given, for checks, and compiled, for searches."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.settings import Demands
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.columns import Columns, Seat
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.problem.rules import RULES
from hpga_mpi.problem.rules.base import Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring
from hpga_mpi.problem.rules.objective import Objective, Weights
from hpga_mpi.problem.rules.terms import TERMS


def rules_asked(keys: Collection[str]) -> list[type[Rule]]:
    return [
        kind for kind in RULES if any(key in keys for key in (*(each.key for each in kind.options), *kind.variants))
    ]


def asked_by(demands: Demands) -> list[str]:
    return [*demands.rules, demands.variant or ""]


def is_plain(demands: Demands, more_keys: Collection[str] = ()) -> bool:
    return not demands.minimize and all(kind.is_plain for kind in rules_asked([*asked_by(demands), *more_keys]))


class Rulebook:
    """`requests` are what the graph's file implies and what the user gave, each under its options' keys.

    Attributes:
        fixed: The colors that plain coloring must keep, or -1.
        owners: With demands, the vertex of each color in a plan.
        minutes: Each vertex's duration, or -1.
    """

    def __init__(
        self, graph: Graph, weights: Weights, num_colors: int, requests: list[tuple[Collection[str], Request]]
    ) -> None:
        request, cost_weights = requests[-1][1], [weights[name] for name in weights if TERMS[name].counts_costs]
        self.permits_clashes = any(TERMS[name].permits_clashes for name in weights)
        builder = ProblemBuilder(
            graph,
            permits_clashes=self.permits_clashes,
            cost_weight=max(cost_weights, default=None),
            wishes=[TERMS[name].makes_a_wish_of for name in weights],
        )
        asked = [(rules_asked(keys), each) for keys, each in requests]
        self.rules = [rule(each, builder) for rule in RULES for kinds, each in asked if rule in kinds]
        if builder.equitable and builder.demands.max(initial=1) > 1:
            raise InputError(
                "a demand above 1 cannot be combined with --equitable. Give each meeting a vertex of its own."
            )
        for rule in self.rules:
            rule.complete(builder)
        self.buildings = builder.buildings
        self.resources, self._earlier_seats = builder.resources, builder.earlier_seats
        for rule in self.rules:
            rule.ask(builder)
        self.graph, self.fixed, self.palette, self.room_names = (
            builder.graph,
            builder.fixed,
            builder.palette,
            builder.room_names,
        )
        self.owners, self.minutes, self._previous = (
            builder.needs.owners if builder.needs else None,
            builder.minutes,
            builder.previous,
        )
        self.columns = Columns(graph.names.heading, builder.palette, builder.details, bool(builder.rooms))
        size = len(builder.palette.rows) if builder.palette else 0
        if size and num_colors > size:
            raise InputError(f"--colors {num_colors} is more than the palette's {size} rows. Lower it, or add rows.")
        self.objective = Objective(weights, request, builder, self.rules, num_colors or size) if weights else None
        self.compiled = builder.finish(self.objective.cost if self.objective else None, is_plain=request.is_plain)

    @cached_property
    def start(self) -> Ints | None:
        """The earlier coloring: a color for each slot, or -1."""
        if self._previous is None:
            return None
        (vertices, colors), slots = self._previous.T, np.arange(self.graph.num_vertices + 1)
        starts = slots if self.owners is None else np.searchsorted(self.owners, slots)
        at = starts[vertices] + np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
        start, fits = np.full(starts[-1], -1, np.int32), at < starts[vertices + 1]
        start[at[fits]] = colors[fits]
        return start

    @property
    def earlier_plan(self) -> Ints | None:
        """The same with its seats, if they are all there and could be this problem's."""
        if self.start is None or not (rooms := self.compiled.rooms) or not len(self._earlier_seats):
            return self.start
        owners, (vertices, colors, taken, sizes) = self.compiled.slots.owners, self._earlier_seats.T
        slot_of = {place: slot for slot, place in enumerate(zip(owners.tolist(), self.start.tolist(), strict=True))}
        slots = np.array([slot_of.get(place, -1) for place in zip(vertices.tolist(), colors.tolist(), strict=True)])
        if slots.min() < 0 or ((parts := np.bincount(slots, minlength=len(owners))) > rooms.parts).any():
            return self.start
        sizes = np.where(parts[slots] == 1, self.compiled.sizes[vertices], sizes)
        return rooms.plan_of(self.start, np.column_stack([slots, taken, sizes]).astype(np.int32))

    @cached_property
    def color_names(self) -> list[str]:
        return self.palette.names if self.palette else []

    def portable(self) -> Rulebook:
        """A copy for another process, in which every part has the graph with labels that can be pickled."""
        graph = self.graph.portable()

        def with_graph(part: Any) -> Any:
            part = copy.copy(part)
            vars(part).update({name: graph for name, value in vars(part).items() if isinstance(value, Graph)})
            return part

        book: Rulebook = with_graph(self)
        book.rules = list(map(with_graph, self.rules))
        if self.objective:
            book.objective = objective = copy.copy(self.objective)
            objective.terms = {name: with_graph(term) for name, term in objective.terms.items()}
        return book

    def coloring(self, plan: Ints) -> Coloring:
        rooms = self.compiled.rooms
        colors = plan[: self.compiled.num_slots] if rooms else plan
        num_colors = self.objective.num_colors if self.objective else count_colors(colors)
        seats = rooms.seats_in(plan) if rooms else None
        return Coloring(self.graph, colors, num_colors, owners=self.owners, seats=seats, color_names=self.color_names)

    def labeled(self, plan: Ints) -> tuple[dict[Any, Any], list[Seat]]:
        """Each label with its color or colors, and the rows of seating.csv."""
        coloring, labels = self.coloring(plan), self.graph.labels
        colors: list[Any] = coloring.colors.tolist()
        if self.compiled.leaves_uncolored:
            colors = [None if color < 0 else color for color in colors]
        if self.owners is not None:
            pieces = np.split(coloring.colors, np.flatnonzero(np.diff(self.owners)) + 1)
            colors = [tuple(sorted(piece.tolist())) for piece in pieces][: len(labels)]
        owners, own = coloring.owners, coloring.colors
        rows = sorted(coloring.seats.tolist(), key=lambda seat: (owners[seat[0]], own[seat[0]]))
        seats = [Seat(labels[owners[slot]], int(own[slot]), self.room_names[room], size) for slot, room, size in rows]
        return dict(zip(labels, colors, strict=True)), seats

    def value(self, plan: Ints) -> float:
        """The objective's, or else the number of colors."""
        coloring = self.coloring(plan)
        return self.objective.total(self.objective.values(coloring)) if self.objective else coloring.num_colors

    def is_kept_by(self, plan: Ints) -> bool:
        rooms, slots = self.compiled.rooms, self.compiled.num_slots
        if len(plan) != slots + (2 * rooms.num_parts if rooms else 0):
            return False
        coloring = self.coloring(plan)
        if not np.all((coloring.colors >= -self.compiled.leaves_uncolored) & (coloring.colors < MOST_COLORS + slots)):
            return False
        is_in_rooms = np.all(coloring.seats[:, 1] < len(self.room_names))
        return bool(is_in_rooms) and not any(self.clashes(coloring)) and not any(self.faults(coloring))

    def remarks(self, plan: Ints) -> list[str]:
        return [remark for rule in self.rules for remark in rule.remarks(self.coloring(plan))]

    def rows_among(self, vertices: list[int]) -> Iterator[str]:
        is_named = np.zeros(self.graph.num_vertices, np.bool_)
        is_named[vertices] = True
        return (row for rule in self.rules for row in rule.rows_among(is_named))

    def clashes(self, coloring: Coloring) -> Iterator[str]:
        """The first few neighbors that share a color and may not."""
        if self.permits_clashes or (self.owners is None and not self.graph.adjacency.count_conflicts(coloring.colors)):
            return
        first, second = self.graph.adjacency.edges().T
        for at, color, _ in islice(coloring.where(first, second, lambda _, a, b: a == b), MOST_FAULTS):
            ends = f"{coloring.name(first[at])} and {coloring.name(second[at])}"
            yield f"{ends} are neighbors and both have color {coloring.shown(color)}"

    def faults(self, coloring: Coloring) -> Iterator[str]:
        """What a coloring of all vertices breaks, apart from edges."""
        colors = coloring.colors
        k = coloring.num_colors if self.compiled.is_plain else min(coloring.num_colors, MOST_COLORS + len(colors))
        k = min(k, len(self.palette.rows)) if self.palette else k
        for name, color in coloring.named(colors >= k):
            yield f"{name} has color {color}, but the colors are 0 to {k - 1}"
        if count_colors(colors) <= k:
            for rule in self.rules:
                yield from rule.faults(coloring)
