"""The one form that every problem compiles to. It is all that searches and provers see."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hpga_mpi.problem.adjacency import Adjacency, Flags, Ints, Longs
from hpga_mpi.problem.constraint import Constraint
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.features import Feature
from hpga_mpi.problem.pairs import Checks, Pairs, no_rows
from hpga_mpi.problem.plans import Needs, Rooms
from hpga_mpi.problem.recolor import count_colors

MOST_COLORS = 10**6  # Each color from 0 on has a load, used or not.
PLENTY = 0.2  # The share of all seats up to which they are plenty.
NO_LIMIT = 2**62  # In place of a capacity.


@dataclass(frozen=True)
class CompiledProblem:
    """A fixed color is a list of one allowed color. The kernels trust these arrays."""

    graph: Adjacency
    sizes: Longs
    allowed_starts: Longs  # Vertex v may take `allowed[allowed_starts[v]:allowed_starts[v + 1]]`, or any if none.
    allowed: Ints  # Each list rises.
    capacity: int | None = None
    equitable: bool = False
    cost: Cost | None = None
    permits_clashes: bool = False
    pairs: Pairs = field(default_factory=Pairs)
    palette_size: int | None = None  # There are no other colors.
    capacities: Longs | None = None  # By color, if they differ. `capacity` is then the highest.
    overlaps: Ints = field(default_factory=lambda: no_rows(2))  # Two colors that neighbors and rooms cannot share.
    needs: Needs | None = None
    rooms: Rooms | None = None
    earlier_rooms: Ints = field(default_factory=lambda: no_rows(4))  # A vertex, a color, its room and size, or -1.
    constraints: tuple[Constraint, ...] = ()  # The rules' and the objective's.
    is_plain: bool = False  # Whether it has no rule but fixed colors, which presolve turns into edges.

    @cached_property
    def holds(self) -> Feature:
        cost = self.cost or Cost("", 0)
        is_held = {
            Feature.COLOR_LIMIT: not self.is_plain,
            Feature.ALLOWED_COLORS: len(self.allowed),
            Feature.CAPACITY: self.capacity is not None,
            Feature.EQUITY: self.equitable,
            Feature.PAIR_RULES: len(self.pairs.bands),
            Feature.FORBIDDEN_PAIRS: len(self.pairs.nogoods),
            Feature.OVERLAPPING_PERIODS: len(self.overlaps),
            Feature.DEMANDS: self.needs,
            Feature.ROOMS: self.rooms,
            Feature.PERMITTED_CLASHES: self.permits_clashes,
            Feature.OBJECTIVE: self.cost,
            Feature.EDGE_COSTS: cost.is_on_edges,
            Feature.LOAD_COSTS: cost.spread_price or cost.use_price,
            **{constraint.feature: True for constraint in self.constraints},
        }
        return Feature(sum(feature.value for feature, held in is_held.items() if held))

    @property
    def num_slots(self) -> int:
        return len(self.needs.owners if self.needs else self.sizes)

    @cached_property
    def slots(self) -> Needs:
        """The needs, also where each vertex has just one color."""
        return self.needs or Needs.one_each(len(self.sizes))

    @property
    def leaves_uncolored(self) -> bool:
        return any(each.leaves_uncolored for each in self.constraints)

    @property
    def is_one_color_each(self) -> bool:
        """Whether a plan is just a color for each vertex."""
        return not (self.needs or self.rooms)

    @cached_property
    def checks(self) -> Checks:
        return self.pairs.by_vertex(len(self.sizes))

    @cached_property
    def all_checks(self) -> Checks:
        """With the edges."""
        return Pairs(self.all_bands, self.pairs.nogoods).by_vertex(len(self.sizes))

    @cached_property
    def mates(self) -> Adjacency:
        """The pairs that are tied."""
        return Adjacency.from_edges(len(self.sizes), self.pairs.ties[:, :2])

    @cached_property
    def apart(self) -> Adjacency:
        """The pairs that must differ."""
        return Adjacency.from_edges(len(self.sizes), np.empty((0, 2), np.int32)) if self.permits_clashes else self.graph

    @cached_property
    def differing(self) -> Adjacency:
        """Those, and the pairs that other rules keep from sharing a color."""
        if not len(more := self.pairs.differing):
            return self.apart
        return Adjacency.from_edges(len(self.sizes), np.concatenate([self.apart.edges(), more]))

    @cached_property
    def all_bands(self) -> Ints:
        """The bands of the pair rules, and one for each edge that they do not cover."""
        edges, covered, n = self.apart.edges(), np.sort(self.pairs.differing), np.int64(len(self.sizes))
        edges = edges[~np.isin(edges[:, 0] * n + edges[:, 1], covered[:, 0] * n + covered[:, 1])]
        return np.concatenate([self.pairs.bands, np.pad(edges, ((0, 0), (0, 2)))])

    @property
    def is_restricted(self) -> Flags:
        return np.diff(self.allowed_starts) > 0

    @property
    def lowest_allowed(self) -> Ints:
        lowest = np.zeros(len(self.sizes), np.int32)
        lowest[self.is_restricted] = self.allowed[self.allowed_starts[:-1][self.is_restricted]]
        return lowest

    @property
    def owners(self) -> Ints:
        """The vertex of each entry of `allowed`."""
        return self.graph.vertices().repeat(np.diff(self.allowed_starts))

    @property
    def keeps_numbers(self) -> bool:
        """Whether the colors' numbers mean something, so that an unused one stays."""
        return not self.are_colors_alike or (self.cost is not None and not self.cost.only_counts_colors)

    @property
    def are_colors_alike(self) -> bool:
        """Whether the rules hold under any renaming of the colors."""
        has_numbers = len(self.allowed) or self.pairs or self.capacities is not None or len(self.overlaps)
        return self.is_one_color_each and not (has_numbers or any(each.tells_colors_apart for each in self.constraints))

    @property
    def enough_colors(self) -> int:
        """Rules that cannot be kept with this many colors cannot be kept at all."""
        if self.palette_size:
            return self.palette_size
        enough = self.enough_colors_for(self.allowed, self.pairs, self.num_slots)
        if self.needs:
            enough += count_colors(self.needs.pins) + int(self.needs.demands @ self.needs.spacings)
        return enough + (count_colors(self.rooms.closed[:, 1]) if self.rooms else 0)

    @staticmethod
    def enough_colors_for(allowed: Ints, pairs: Pairs, num_vertices: int) -> int:
        """Above the colors that the rules name, the gaps between the others can be narrowed."""
        return max(count_colors(allowed), count_colors(pairs.nogoods[:, 1::2])) + num_vertices * pairs.widest_gap

    def capacities_for(self, k: int) -> Longs:
        if self.capacities is not None:
            return np.pad(self.capacities[:k], (0, max(0, k - len(self.capacities))))
        return np.full(k, NO_LIMIT if self.capacity is None else min(self.capacity, NO_LIMIT), np.int64)

    def has_plenty_of_seats(self, k: int) -> bool:
        """Whether rooms seldom stand in the way."""
        return not self.rooms or self.sizes @ self.slots.demands <= PLENTY * k * self.rooms.capacities.sum()

    def capacities_beside_rooms(self, k: int) -> Longs:
        """Without those that only repeat the rooms' seats."""
        capacities, rooms = self.capacities_for(k), self.rooms
        if not rooms:
            return capacities
        closed = rooms.closed[rooms.closed[:, 1] < k]
        seats = rooms.capacities.sum() - np.bincount(closed[:, 1], rooms.capacities[closed[:, 0]], k)
        return np.where(capacities >= seats, NO_LIMIT, capacities)

    def domain(self, vertex: int, k: int) -> Ints:
        """The colors below k that it is allowed."""
        listed = self.allowed_for(vertex)
        return listed[listed < k] if len(listed) else np.arange(k, dtype=np.int32)

    def allowed_for(self, vertex: int) -> Ints:
        return self.allowed[self.allowed_starts[vertex] : self.allowed_starts[vertex + 1]]

    def rivalry(self, vertices: Ints) -> Flags:
        """For each pair of these, whether they are neighbors or too large to share a color."""
        matrix, sizes = self.differing.subgraph(vertices).matrix(), self.sizes[vertices]
        if self.capacity is not None:
            matrix |= sizes[:, None] > min(self.capacity, NO_LIMIT) - sizes
            np.fill_diagonal(matrix, False)
        return matrix


# What the other ranks get for plain coloring, whose searches see only the parts.
NO_RULES = CompiledProblem(
    Adjacency.from_edges(0, no_rows(2)),
    np.empty(0, np.int64),
    np.zeros(1, np.int64),
    np.empty(0, np.int32),
    is_plain=True,
)
