"""The compiled form, while the rules add themselves to it."""

from collections.abc import Callable, Collection, Iterable

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.adjacency import Flags, Floats, Ints, Longs
from hpga_mpi.problem.compiled import NO_LIMIT, CompiledProblem
from hpga_mpi.problem.constraint import Constraint
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import MAX_AMOUNT, Field, Records, room_field
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.pairs import Pairs, no_rows
from hpga_mpi.problem.palette import Palette
from hpga_mpi.problem.plans import Needs, Rooms


class ProblemBuilder:
    """The later rules and the terms also read here what the earlier rules have found.

    Attributes:
        permits_clashes: Whether neighbors may share a color.
        cost_weight: That of the tables' `cost` cells, or None if they mean nothing in this run.
        fixed: For plain coloring, which runs beside the rules. -1 for free.
        previous: Rows of a vertex and a color to start from. They may break anything.
        gone: The names of earlier colors that the palette no longer has, by their numbers in `previous`.
        period_minutes: How long each color of the palette lasts, or -1.
        minutes, is_alone: Each vertex's duration or -1, and whether it needs a room of its own.
        details: The vertices' further columns.
        wishes: The keys of the rules that a term turns into wishes.
        resources: The vertices of each teacher or cohort, by its column and its name.
        room_words: The rooms that each name or type stands for.
        room_choices: The rooms that each vertex may take, if it is not any.
        earlier_seats: Rows of a vertex, a color, a room and a size or -1.
        earlier_room_names: The rooms, and then those of `earlier_seats` that are gone.
    """

    def __init__(
        self, graph: Graph, *, permits_clashes: bool, cost_weight: float | None, wishes: Collection[str]
    ) -> None:
        self.wishes = wishes
        self.graph, self.permits_clashes, self.cost_weight = graph, permits_clashes, cost_weight
        self.fixed: Ints | None = None
        self.previous: Ints | None = None
        self.gone: dict[int, str] = {}
        self.palette: Palette | None = None
        self.period_minutes: Longs = np.empty(0, np.int64)
        self.overlaps = no_rows(2)
        self.minutes = np.full(graph.num_vertices, -1)
        self.is_alone = np.zeros(graph.num_vertices, np.bool_)
        self.details: Palette | None = None
        self.needs: Needs | None = None
        self.rooms: Rooms | None = None
        self.room_names: list[str] = []
        self.room_words: dict[str, Flags] = {}
        self.room_capacities: Longs = np.empty(0, np.int64)
        self.buildings: dict[str, str] = {}
        self.room_choices: dict[int, Flags] = {}
        self.earlier_seats, self.earlier_room_names = no_rows(4), list[str]()
        self.resources: dict[tuple[str, str], list[int]] = {}
        self.constraints: list[Constraint] = []
        self.equitable = False
        self._pairs = Pairs()
        self._capacity: int | None = None
        self._capacities: Longs | None = None
        self._lists: dict[int, set[int]] = {}
        self._most_cost = 0.0

    @property
    def highest_allowed(self) -> int:
        """-1 if no vertex is restricted."""
        return max(map(max, self._lists.values()), default=-1)

    @property
    def demands(self) -> Longs:
        return self.needs.demands if self.needs else np.ones(self.graph.num_vertices, np.int64)

    @property
    def slots(self) -> Needs:
        return self.needs or Needs.one_each(self.graph.num_vertices)

    @property
    def enough_colors(self) -> int:
        """For the rules so far."""
        return self.finish(None, is_plain=False).enough_colors

    @property
    def is_split(self) -> Flags:
        """Whether each vertex is too large for every room that it may take."""
        largest = np.full(self.graph.num_vertices, self.room_capacities.max())
        for vertex, choice in self.room_choices.items():
            largest[vertex] = self.room_capacities[choice].max()
        return self.graph.sizes_or_ones > largest

    @property
    def room_fields(self) -> list[Field]:
        """For a table that may say which rooms a vertex takes."""
        return [room_field(list(self.room_words))._replace(is_a_set=True)] if self.room_words else []

    def restrict_rooms(self, records: Records) -> None:
        """By the `room_fields` of a table."""
        words = list(self.room_words.values())
        for row, named in enumerate(records["room"] if "room" in records.found and words else ()):
            if named:
                vertex, rooms = int(records["vertex"][row]), np.any([words[at] for at in named], axis=0)
                self.room_choices[vertex] = rooms & self.room_choices.get(vertex, True)
                if not self.room_choices[vertex].any():
                    raise records.error(
                        row, "these rooms are out of use, or another row allows none of them. Name another."
                    )

    @property
    def limits_loads(self) -> bool:
        return self._capacity is not None or self._capacities is not None

    def is_allowed(self, vertex: int, color: int) -> bool:
        return color in self._lists.get(vertex, (color,))

    def restrict(self, vertex: int, colors: Iterable[int]) -> bool:
        """Allow a vertex only these colors. False, and nothing changes, if other rules allow it none of them."""
        left = self._lists[vertex].intersection(colors) if vertex in self._lists else set(colors)
        if left:
            self._lists[vertex] = left
        return bool(left)

    def rule_out(self, vertex: int, num_colors: int) -> None:
        """It has no color left. One that does not exist lets the run prove that, and name the cause."""
        self._lists[vertex] = {num_colors}

    def limit_loads(self, capacity: int) -> None:
        self._capacity = capacity if self._capacity is None else min(capacity, self._capacity)

    def limit_each_load(self, capacities: Longs) -> None:
        """One for each color of the palette."""
        self._capacities = capacities if self._capacities is None else np.minimum(capacities, self._capacities)

    def bar(self, pairs: Pairs) -> None:
        self._pairs = self._pairs.joined(pairs)

    def allow_for(self, most: float, place: str) -> None:
        """The objective may grow by this much. Beyond what a float counts exactly, it is refused."""
        self._most_cost += most
        if self._most_cost > MAX_AMOUNT:
            raise InputError(
                f"{place}: with this, the weighted sum could reach {self._most_cost:.3g}, "
                f"over the limit of {MAX_AMOUNT:.3g}. Use smaller weights or costs."
            )

    def prices_in(self, records: Records, leave_out: Callable[[str], None]) -> Floats:
        """What each vertex pays for each row of a palette or of rooms. All are 0 in a run that counts no costs."""
        prices: Floats = records["cost"].clip(min=0)
        if self.cost_weight is None:
            if prices.any():
                leave_out(f"{records.where(int(prices.argmax()))}: the costs, which only --minimize costs counts")
            return np.zeros(len(records))
        records.ask_about_numbers("cost")
        self.allow_for(self.cost_weight * prices.max() * self.demands.sum(), records.where(int(prices.argmax())))
        return prices

    def wishes_in(self, records: Records) -> Floats:
        """The cost of each row that may be broken, and -1 for a rule."""
        costs: Floats = records["cost"]
        if self.cost_weight is not None:
            records.ask_about_numbers("cost")
        for row in np.flatnonzero(costs >= 0)[:1] if self.cost_weight is None else ():
            fix = "Add --minimize costs. To keep every row as a rule, add --field TABLE.note=COLUMN for the costs"
            raise records.error(row, f"this row has a cost, but the run counts none. {fix}.")
        return costs

    def finish(self, cost: Cost | None, *, is_plain: bool) -> CompiledProblem:
        lists, lengths = self._lists, np.zeros(self.graph.num_vertices + 1, np.int64)
        lengths[1:][list(lists)] = list(map(len, lists.values()))
        capacity, capacities = self._capacity, self._capacities
        if capacities is not None:
            capacities = capacities.clip(max=capacity if capacity is not None else NO_LIMIT)
            capacity, capacities = int(capacities.max()), capacities if np.ptp(capacities) else None
        earlier_rooms = self.earlier_seats.copy()
        earlier_rooms[earlier_rooms[:, 2] >= len(self.room_names), 2] = -1
        return CompiledProblem(
            graph=self.graph.adjacency,
            sizes=self.graph.sizes_or_ones,
            allowed_starts=np.cumsum(lengths),
            allowed=np.array([color for v in sorted(lists) for color in sorted(lists[v])], np.int32),
            capacity=capacity,
            equitable=self.equitable,
            cost=cost,
            permits_clashes=self.permits_clashes,
            pairs=self._pairs,
            palette_size=len(self.palette.rows) if self.palette else None,
            capacities=capacities,
            overlaps=self.overlaps,
            needs=self.needs if self.demands.max(initial=1) > 1 else None,
            rooms=self.rooms,
            earlier_rooms=np.unique(earlier_rooms, axis=0),
            constraints=(*self.constraints, *(cost.constraints if cost else ())),
            is_plain=is_plain,
        )
