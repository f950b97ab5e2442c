"""The compiled objective: a sum over a few forms, into which each term adds its weighted numbers."""

import math
from dataclasses import dataclass, field

import numpy as np

from hpga_mpi.problem.adjacency import Floats, Ints, Longs
from hpga_mpi.problem.constraint import Constraint
from hpga_mpi.problem.pairs import Pairs, no_rows


def _no_prices() -> Floats:
    return np.empty(0)


@dataclass
class Cost:
    """No price is negative. Two terms of one form cost a search no more than one.

    Attributes:
        name: The terms and their weights, as `--minimize` takes them.

        color_prices: For each vertex in a color. Empty for none.
        places, place_prices: Rows of a vertex and a color, each with its price.
        homes, away_price: Rows of a vertex and a color. A vertex that has some pays for each other color, and for
            other rooms than it had in one of these.

        weights: Of the edges, beside the graph's `neighbors`. An edge pays its weight times the next two.
        gap_costs, divisor: For ends that are 0, 1, 2, ... colors apart. The divisor keeps whole numbers whole.
        matrix: For each two colors. It is symmetric.

        wishes, band_prices, nogood_prices: Rules on pairs that may be broken, and what each then costs.

        spread_price: For each unit between the highest load and the lowest.
        use_price: For each color in use.
        mix_price: For each duration in a room and color, beyond the first.
        room_prices: For each vertex in a room. Empty for none.
        constraints: Each has a price for its count.
    """

    name: str
    num_colors: int

    color_prices: Floats = field(default_factory=_no_prices)
    places: Ints = field(default_factory=lambda: no_rows(2))
    place_prices: Floats = field(default_factory=_no_prices)
    homes: Ints = field(default_factory=lambda: no_rows(2))
    away_price: float = 0.0

    weights: Floats = field(default_factory=_no_prices)
    gap_costs: tuple[float, ...] = ()
    divisor: int = 1
    matrix: Floats | None = None

    wishes: Pairs = field(default_factory=Pairs)
    band_prices: Floats = field(default_factory=_no_prices)
    nogood_prices: Floats = field(default_factory=_no_prices)

    spread_price: float = 0.0
    use_price: float = 0.0
    mix_price: float = 0.0
    room_prices: Floats = field(default_factory=_no_prices)
    constraints: tuple[Constraint, ...] = ()

    def charge_colors(self, prices: Floats) -> None:
        prices = prices[: self.num_colors]
        self.color_prices = prices + (self.color_prices if len(self.color_prices) else 0)

    def charge_places(self, vertices: Longs, colors: Longs, prices: Floats) -> None:
        counts = (colors < self.num_colors) & (prices > 0)
        self.places = np.concatenate([self.places, np.column_stack([vertices, colors])[counts].astype(np.int32)])
        self.place_prices = np.append(self.place_prices, prices[counts])

    def charge_gaps(self, weights: Floats, costs: list[float], divisor: int = 1) -> None:
        common, size = math.lcm(self.divisor, divisor), max(len(self.gap_costs), len(costs[: self.num_colors]))
        total = np.zeros(size)
        total[: len(self.gap_costs)] = np.array(self.gap_costs) * (common // self.divisor)
        total[: len(costs)] += np.array(costs[:size]) * (common // divisor)
        self.weights, self.gap_costs, self.divisor = weights, tuple(total.tolist()), common

    def charge_color_pairs(self, weights: Floats, matrix: Floats) -> None:
        self.weights, self.matrix = weights, matrix + (0 if self.matrix is None else self.matrix)

    def charge_wishes(self, wishes: Pairs, prices: Floats) -> None:
        """The prices are those of the bands, and then those of the nogoods."""
        self.band_prices = np.append(self.band_prices, prices[: len(wishes.bands)])
        self.nogood_prices = np.append(self.nogood_prices, prices[len(wishes.bands) :])
        self.wishes = self.wishes.joined(wishes)

    @property
    def is_on_places(self) -> bool:
        return bool(self.color_prices.any() or len(self.places) or self.away_price)

    @property
    def is_on_edges(self) -> bool:
        return bool(self.gap_costs) or self.matrix is not None

    @property
    def is_on_rooms(self) -> bool:
        return bool(self.mix_price or self.room_prices.any())

    @property
    def tells_colors_apart(self) -> bool:
        return (
            len(self.gap_costs) > 1
            or self.matrix is not None
            or self.is_on_places
            or bool(self.wishes or self.constraints)
        )

    @property
    def only_counts_colors(self) -> bool:
        has_more = self.is_on_places or self.is_on_edges or self.wishes or self.spread_price or self.is_on_rooms
        return bool(self.use_price and not (has_more or self.constraints))

    def between(self, first: Ints, second: Ints) -> Floats:
        """The cost of an edge of weight 1 with these colors at its ends."""
        by_gap = np.array([*self.gap_costs, 0]) / self.divisor
        costs: Floats = by_gap[np.minimum(np.abs(first - second), len(self.gap_costs))]
        return costs if self.matrix is None else costs + self.matrix[first, second]

    def place_table(self, num_vertices: int) -> Floats:
        """What each vertex pays for each color, whatever the others have."""
        table = np.zeros((num_vertices, self.num_colors))
        table[self.homes[:, 0]] = self.away_price
        table[tuple(self.homes[self.homes[:, 1] < self.num_colors].T)] = 0
        np.add.at(table, tuple(self.places.T), self.place_prices)
        table += self.color_prices if len(self.color_prices) else 0
        return table

    def home_of_each(self, num_vertices: int) -> Ints:
        """-1 for a vertex that has none."""
        homes = np.full(num_vertices, -1, np.int32)
        homes[self.homes[:, 0]] = self.homes[:, 1]
        return homes
