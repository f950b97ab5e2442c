"""Certificates that hold only under rules. A bound above `Rules.enough_colors` says that they cannot be kept."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.certificates.base import Certificate, FalseProof, require
from hpga_mpi.bounds.certificates.enumeration import Enumeration, palettes_below
from hpga_mpi.common.phrases import count
from hpga_mpi.problem.adjacency import Ints, Longs
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.plans import Rooms

MOST_RIVALS = 5000
MOST_CHOICES = 100  # Of rooms, whose vertices are counted.


class BetterPlan(FalseProof):
    """A claim fails, and this `plan` shows it."""

    def __init__(self, plan: Ints) -> None:
        super().__init__("a better coloring keeps the rules")
        self.plan = plan


class RuleCertificate(Certificate, frozen=True, kw_only=True):
    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        """Raises `FalseProof`, and trusts no field."""
        raise NotImplementedError

    def check_in_steps(self, rules: CompiledProblem, vertices: Ints) -> Iterator[None]:
        """For a check that may take long, in place of `check_against`."""
        self.check_against(rules, vertices)
        yield

    def _colors_open_to(self, rules: CompiledProblem, vertices: Ints) -> int:
        """How many colors these vertices could take, in a coloring with fewer than the bound."""
        if not rules.is_restricted[vertices].all():
            return self.lower_bound - 1
        listed = rules.allowed[np.isin(rules.owners, vertices)]
        return sum(color < self.lower_bound - 1 for color in np.unique(listed).tolist())


class ValueCertificate(RuleCertificate, frozen=True, kw_only=True):
    """Shows that no coloring that keeps the rules has an objective below `value`. Its `lower_bound` is 0."""

    value: float


class Oversize(RuleCertificate, frozen=True, kw_only=True, tag="oversize"):
    size: int
    capacity: int

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        require(self.capacity == rules.capacity, "it rests on another capacity")
        require(rules.sizes[vertices].tolist() == [self.size], "its vertex has another size")
        require(self.size > self.capacity, "its vertex fits")

    def explain(self) -> str:
        return f"a size of {self.size} is larger than the capacity of {self.capacity}"


class NoRoom(RuleCertificate, frozen=True, kw_only=True, tag="no_room"):
    @classmethod
    def find(cls, rules: CompiledProblem, lower_bound: int) -> NoRoom | None:
        assert rules.rooms
        (examples, kinds), owners = rules.rooms.kinds, rules.slots.owners
        too_large = owners[rules.sizes[owners] > np.array(list(map(rules.rooms.most_seats, examples)))[kinds]]
        return cls(lower_bound=lower_bound, vertices=too_large[:1].tolist()) if len(too_large) else None

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        require(len(vertices) == 1 and rules.rooms, "it rests on rooms and one vertex")
        assert rules.rooms
        require(
            rules.sizes[vertices[0]] > rules.rooms.most_seats(rules.slots.starts[vertices[0]]),
            "its vertex fits the rooms",
        )

    def explain(self) -> str:
        return "a vertex is too large for the rooms that it may take"


class LargeRooms(RuleCertificate, frozen=True, kw_only=True, tag="large_rooms"):
    """The rooms that its vertices may take cannot hold those of at least this size, or with the size 0 all of them.

    With no vertices named, it speaks of all.
    """

    size: int

    @classmethod
    def find(cls, rules: CompiledProblem) -> Iterator[LargeRooms]:
        assert rules.rooms
        choices, owners = rules.rooms.choices, rules.slots.owners
        confined = [
            np.unique(owners[(choices <= choice).all(axis=1)[rules.rooms.choice_of]])
            for choice in choices[:MOST_CHOICES]
        ]
        for vertices in [*sorted(filter(len, confined), key=len), owners[:0]]:  # The narrowest cause first.
            rooms, sizes = cls._rooms_of(rules, vertices)
            for size in {rooms.scarcest_size(sizes), 0} if len(vertices) else {rooms.scarcest_size(sizes)} - {0}:
                demand, places = rooms.demand_and_places(sizes, size)
                yield cls(lower_bound=-(-demand // max(1, places)), vertices=vertices.tolist(), size=size)

    @staticmethod
    def _rooms_of(rules: CompiledProblem, vertices: Ints) -> tuple[Rooms, Longs]:
        assert rules.rooms
        slots = np.flatnonzero(np.isin(rules.slots.owners, vertices) | (not len(vertices)))
        return rules.rooms.among(slots), rules.sizes[rules.slots.owners[slots]]

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        require(rules.rooms and 0 <= self.size < 2**63, "it rests on rooms, and on a size that a vertex can have")
        rooms, sizes = self._rooms_of(rules, vertices)
        demand, places = rooms.demand_and_places(sizes, self.size)
        require((self.lower_bound - 1) * places < demand, "the rooms are enough")

    def explain(self) -> str:
        if self.vertices:
            return f"the rooms that {len(self.vertices)} vertices may take are too few for them"
        return f"too few rooms hold the vertices of size {self.size} or more"


class Counted(RuleCertificate, frozen=True, kw_only=True, tag="counted"):
    """A `Constraint` with this reason needs so many colors for its vertices."""

    reason: str

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        named = [each for each in rules.constraints if each.price is None and each.reason == self.reason]
        require(
            any(each.colors_needed(vertices) >= self.lower_bound for each in named), "its vertices need fewer colors"
        )

    def explain(self) -> str:
        return self.reason


class Seats(RuleCertificate, frozen=True, kw_only=True, tag="seats"):
    """With no vertices named, it speaks of all."""

    size: int
    capacity: int
    colors: int

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        vertices = vertices if len(vertices) else rules.graph.vertices()
        require(self.capacity == rules.capacity, "it rests on another capacity")
        require(
            self.size == int(rules.sizes[vertices] @ rules.slots.demands[vertices]), "its vertices have other sizes"
        )
        require(self._colors_open_to(rules, vertices) <= self.colors, "its vertices may take more colors")
        require(self.colors * self.capacity < self.size, "the seats are enough")

    def explain(self) -> str:
        offer = count(self.colors, "allowed color" if self.vertices else "color")
        seats = self.colors * self.capacity
        return f"{self.size} seats are needed, and {offer} of capacity {self.capacity} would give only {seats}"


class UnequalSeats(RuleCertificate, frozen=True, kw_only=True, tag="unequal_seats"):
    """The palette's colors below the bound do not have the seats for all."""

    size: int
    seats: int

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        capacities = [] if rules.capacities is None else rules.capacities.tolist()
        require(
            capacities and self.seats == sum(capacities[: max(0, self.lower_bound - 1)]), "it rests on other capacities"
        )
        require(self.seats < self.size == int(rules.sizes @ rules.slots.demands), "the seats are enough")

    def explain(self) -> str:
        return f"{self.size} seats are needed, and the palette's colors before that have only {self.seats}"


class Rivals(RuleCertificate, frozen=True, kw_only=True, tag="rivals"):
    """Any two of its vertices are neighbors, or too large to share a color. They have too few colors to take."""

    are_restricted: bool = False

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        require(0 < len(vertices) <= MOST_RIVALS, f"it must name from 1 to {MOST_RIVALS:,} vertices")
        require(rules.rivalry(vertices).sum() == len(vertices) * (len(vertices) - 1), "two of them may share a color")
        require(self._colors_open_to(rules, vertices) < len(vertices), "its vertices have enough colors")

    def explain(self) -> str:
        if len(self.vertices) == 1:
            return f"a vertex is allowed no color below {self.lower_bound - 1}"
        reason = (
            " (a clique), and have too few allowed colors" if self.are_restricted else ", as neighbors or by a rule"
        )
        return f"{len(self.vertices)} vertices must all differ from each other{reason}"


class Equitable(RuleCertificate, frozen=True, kw_only=True, tag="equitable"):
    """The color of a vertex of degree d has at most n - d vertices, and no other has more than one beyond that."""

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        require(rules.equitable and len(vertices) == 1, "it rests on --equitable and one vertex")
        n, degree = len(rules.sizes), int(rules.apart.degrees[vertices[0]])
        require((self.lower_bound - 1) * (n - degree + 1) - 1 < n, "its vertex has too few neighbors")

    def explain(self) -> str:
        return "a vertex has so many neighbors that its color stays small, and so must all the others"


class Exhaustive(RuleCertificate, frozen=True, kw_only=True, tag="exhaustive"):
    def check_in_steps(self, rules: CompiledProblem, vertices: Ints) -> Iterator[None]:
        enumeration = Enumeration(rules)
        for k in palettes_below(rules, self.lower_bound):
            yield from enumeration.search(k)
            if enumeration.best is not None:
                raise BetterPlan(enumeration.best)

    def explain(self) -> str:
        return "every way to color it with fewer was tried, and each breaks a rule"


class Cheapest(ValueCertificate, frozen=True, kw_only=True, tag="cheapest"):
    """No coloring costs less than this one, whose exact cost a float could not state."""

    colors: list[int]  # For the slots of each vertex in turn.

    def check_in_steps(self, rules: CompiledProblem, vertices: Ints) -> Iterator[None]:
        k, enumeration = rules.cost.num_colors if rules.cost else 0, Enumeration(rules)
        require(len(vertices) == len(rules.sizes), "it does not name each vertex")
        require(len(self.colors) == rules.num_slots, "it does not give each vertex its colors")
        require(k and all(0 <= color < k for color in self.colors), "it rests on another objective")
        slots = np.argsort(vertices.repeat(rules.slots.demands[vertices]), kind="stable")
        cost = enumeration.whole_cost(k, [self.colors[at] for at in slots])
        is_stated, reseated = math.isclose(cost * enumeration.unit, self.value, rel_tol=1e-12), enumeration.best
        if not is_stated and rules.rooms and reseated is not None and cost * enumeration.unit < self.value:
            raise BetterPlan(reseated)
        require(is_stated, "its coloring has another value")
        yield from enumeration.search(k, cost)
        if enumeration.best is not None:
            raise BetterPlan(enumeration.best)

    def explain(self) -> str:
        return "every way to color it was tried"
