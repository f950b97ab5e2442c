"""Certificates that hold only under rules. A bound above `Rules.enough_colors` says that they cannot be kept."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.phrases import count
from hpga_mpi.model.rules import Rules
from hpga_mpi.proofs.base import Certificate, require
from hpga_mpi.proofs.enumeration import Enumeration, palettes_below

MOST_RIVALS = 5000


class RuleCertificate(Certificate, frozen=True, kw_only=True):
    def check_against(self, rules: Rules, vertices: Ints) -> None:
        """Raises `FalseProof`, and trusts no field."""
        raise NotImplementedError

    def check_in_steps(self, rules: Rules, vertices: Ints) -> Iterator[None]:
        """For a check that may take long, in place of `check_against`."""
        self.check_against(rules, vertices)
        yield

    def _colors_open_to(self, rules: Rules, vertices: Ints) -> int:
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

    def check_against(self, rules: Rules, vertices: Ints) -> None:
        require(self.capacity == rules.capacity, "it rests on another capacity")
        require(rules.sizes[vertices].tolist() == [self.size], "its vertex has another size")
        require(self.size > self.capacity, "its vertex fits")

    def explain(self) -> str:
        return f"a size of {self.size} is larger than the capacity of {self.capacity}"


class NoRoom(RuleCertificate, frozen=True, kw_only=True, tag="no_room"):
    @classmethod
    def find(cls, rules: Rules, lower_bound: int) -> NoRoom | None:
        largest = rules.sizes.argmax()
        return cls(lower_bound=lower_bound, vertices=[int(largest)]) if cls._fits_none(rules, int(largest)) else None

    @staticmethod
    def _fits_none(rules: Rules, vertex: int) -> bool:
        rooms = rules.rooms
        return bool(rooms and rules.sizes[vertex] > np.sort(rooms.capacities)[::-1][: rooms.parts[vertex]].sum())

    def check_against(self, rules: Rules, vertices: Ints) -> None:
        require(len(vertices) == 1 and self._fits_none(rules, vertices[0]), "its vertex fits the rooms")

    def explain(self) -> str:
        return "a vertex is too large for the rooms that it may take"


class LargeRooms(RuleCertificate, frozen=True, kw_only=True, tag="large_rooms"):
    """The rooms of the colors below the bound cannot hold all the vertices of at least this size."""

    size: int

    @classmethod
    def find(cls, rules: Rules) -> LargeRooms | None:
        if not (rules.rooms and (size := rules.rooms.scarcest_size(rules.sizes))):
            return None
        demand, places = rules.rooms.demand_and_places(rules.sizes, size)
        return cls(lower_bound=-(-demand // places), vertices=[], size=size)

    def check_against(self, rules: Rules, vertices: Ints) -> None:
        require(0 < self.size < 2**63, "its size is not one that a vertex can have")
        demand, places = rules.rooms.demand_and_places(rules.sizes, self.size) if rules.rooms else (0, 0)
        require((self.lower_bound - 1) * places < demand, "the rooms are enough")

    def explain(self) -> str:
        return f"too few rooms hold the vertices of size {self.size} or more"


class Seats(RuleCertificate, frozen=True, kw_only=True, tag="seats"):
    """With no vertices named, it speaks of all."""

    size: int
    capacity: int
    colors: int

    def check_against(self, rules: Rules, vertices: Ints) -> None:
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

    def check_against(self, rules: Rules, vertices: Ints) -> None:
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

    def check_against(self, rules: Rules, vertices: Ints) -> None:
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

    def check_against(self, rules: Rules, vertices: Ints) -> None:
        require(rules.equitable and len(vertices) == 1, "it rests on --equitable and one vertex")
        n, degree = len(rules.sizes), int(rules.apart.degrees[vertices[0]])
        require((self.lower_bound - 1) * (n - degree + 1) - 1 < n, "its vertex has too few neighbors")

    def explain(self) -> str:
        return "a vertex has so many neighbors that its color stays small, and so must all the others"


class Exhaustive(RuleCertificate, frozen=True, kw_only=True, tag="exhaustive"):
    def check_in_steps(self, rules: Rules, vertices: Ints) -> Iterator[None]:
        require(len(rules.sizes), "the graph has no vertices")
        enumeration = Enumeration(rules)
        for k in palettes_below(rules, self.lower_bound):
            yield from enumeration.rule_out(k)

    def explain(self) -> str:
        return "every way to color it with fewer was tried, and each breaks a rule"


class Cheapest(ValueCertificate, frozen=True, kw_only=True, tag="cheapest"):
    """No coloring costs less than this one, whose exact cost a float could not state."""

    colors: list[int]

    def check_in_steps(self, rules: Rules, vertices: Ints) -> Iterator[None]:
        k, enumeration = rules.cost.num_colors if rules.cost else 0, Enumeration(rules)
        require(rules.is_one_color_each, "it knows no rooms and no demands")
        require(len(vertices) == len(self.colors) == len(rules.sizes), "it does not give each vertex a color")
        require(k and all(0 <= color < k for color in self.colors), "it rests on another objective")
        cost = enumeration.whole_cost(k, [self.colors[at] for at in np.argsort(vertices)])
        require(math.isclose(cost * enumeration.unit, self.value, rel_tol=1e-12), "its coloring has another value")
        yield from enumeration.rule_out(k, cost)

    def explain(self) -> str:
        return "every way to color it was tried"
