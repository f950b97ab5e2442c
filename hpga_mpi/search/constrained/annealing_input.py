"""The rules and the objective as the annealing kernel reads them, and the temperatures that follow from them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hpga_mpi.problem.adjacency import Adjacency, Floats, Ints, Longs
from hpga_mpi.problem.compiled import NO_LIMIT, CompiledProblem
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.pairs import Pairs, bands_between, starts_of

EXACT_IN_A_FLOAT = 2**24
KINDS_DRAWN = 1024  # The kernel draws a kind of move from this many.
AWAY_HEAT = (1.5, 0.1)  # In vertices that move. Few leave home even so, since the picks favor those that have left.
GAP_HEAT = 0.6  # Costs that reach over several colors settle at this share of the usual first temperature.
COUNT_HEAT = 2.0  # A constraint's count settles at this many times its spread.
EDGE_COOLING = 250  # The edges' costs are settled once it is this much colder than at first.
FROZEN = 0.12  # At this share of a cost, no move that adds it is made.
LOAD_COOLING = 1e7
MEAN_PICKS = 4  # A slot is picked in proportion to how much its cost varies, in steps of this part of the mean.


class Moves(NamedTuple):
    """How often each kind is tried."""

    shift: float = 0  # One vertex takes another color.
    swap: float = 0
    kick: float = 0  # Those in its way go to their best free colors.
    chain: float = 0  # Kempe's.
    two_chains: float = 0
    room: float = 0
    two_colors: float = 0


LEGAL_MOVES = Moves(kick=59, chain=41)
MOVES_WITH_LOADS = Moves(kick=29, chain=21, two_chains=50)
CLASHING_MOVES = Moves(shift=100)
CLASHING_MOVES_WITH_LOADS = Moves(shift=50, swap=50)
MOVES_WITH_ROOMS = Moves(kick=56, chain=40, room=4, two_colors=0.02)
SOFT_MOVES = Moves(shift=40, swap=20, kick=20, chain=10, room=10, two_colors=0.1)


class AnnealingInput:
    """Without a `cost`, the kernel only seeks a state that keeps the rules."""

    def __init__(self, rules: CompiledProblem, k: int, cost: Cost | None, *, is_tight: bool = False) -> None:
        self._rules, self._k, self.cost = rules, k, (cost := cost or Cost("", k))
        n, slots = len(rules.sizes), rules.slots
        overlaps = rules.overlaps[rules.overlaps.max(axis=1) < k]
        self.overlaps = Adjacency.from_edges(k, overlaps)
        self.constraints = [*(each for each in rules.constraints if each.price is None), *cost.constraints]
        self.has_plenty_of_seats = not is_tight and rules.has_plenty_of_seats(k)
        self.passes_clashes = bool(len(overlaps)) or not self.has_plenty_of_seats
        self.uses_matrix = (
            not rules.needs and n < 64 * (rules.graph.num_edges // n + 4) and rules.graph.bits is not None
        )
        self.weights, unit = np.ones(len(rules.graph.neighbors), np.float32), 1.0
        if len(cost.weights):
            self.weights[:], unit = _make_whole(cost.weights, rules.graph.sources())
        self.cost_band, self.clash_band = self._bands(overlaps)
        self.cost_band *= unit
        several = np.flatnonzero(slots.demands > 1)
        spacings = bands_between(several, several, 1 - slots.spacings[several], slots.spacings[several] - 1)
        self.checks, self.wishes = rules.pairs.joined(Pairs(spacings)).by_vertex(n), cost.wishes.by_vertex(n)
        self.wish_prices = np.append(cost.band_prices, cost.nogood_prices)[self.wishes.origins]
        self.has_places = cost.is_on_places or bool(cost.wishes)
        self.homes = self._homes()
        self.capacities = rules.capacities_beside_rooms(k)
        self.load_prices = self._load_prices()
        self.has_loads = bool(
            rules.equitable or self.capacities.min() < NO_LIMIT or cost.spread_price or cost.use_price
        )
        shares = np.cumsum(self._moves())
        self.kinds = np.searchsorted(shares / shares[-1], (np.arange(KINDS_DRAWN) + 0.5) / KINDS_DRAWN).astype(np.uint8)
        spreads = (
            self._edge_spreads[slots.owners] if cost.is_on_edges and not cost.away_price else np.ones(rules.num_slots)
        )
        if cost.constraints and not cost.is_on_edges and not cost.away_price:
            spreads = np.sum([each.spreads() for each in cost.constraints], axis=0) + 1e-9
        picks = np.maximum(1, np.round(MEAN_PICKS * spreads / spreads.mean())) if np.ptp(spreads) else 1
        self.picks: Ints = np.arange(rules.num_slots, dtype=np.int32).repeat(np.asarray(picks, np.int64))

    def place_table(self) -> Floats:
        return self.cost.place_table(len(self._rules.sizes))

    def earlier_rooms(self) -> tuple[Longs, Ints]:
        """Where each vertex's rows start, and rows of a color, a room and a size. A room that is lost is -1."""
        rules, (vertices, colors, rooms, sizes) = self._rules, self._rules.earlier_rooms.T
        assert rules.rooms
        is_lost = rooms < 0
        if len(rules.rooms.choices):
            is_lost |= ~rules.rooms.choices[rules.rooms.choice_of[rules.slots.starts[vertices]], rooms]
        if len(buildings := rules.rooms.buildings):
            is_lost[1:] |= (np.diff(vertices) == 0) & (np.diff(colors) == 0) & (np.diff(buildings[rooms]) != 0)
        return starts_of(vertices, len(rules.sizes)), np.column_stack([colors, np.where(is_lost, -1, rooms), sizes])

    def temperatures(self) -> list[tuple[float, float]]:
        """For each form, the range in which its costs settle, the hottest first. Those that overlap are joined."""
        cost, sizes, ranges = self.cost, self._rules.sizes, []
        if cost.is_on_edges:
            # Those whose cost varies most settle first, and matter most.
            hot, step = _mean_by_itself(self._edge_spreads), self.cost_band[self.cost_band > 0].min(initial=np.inf)
            cold = max(hot / EDGE_COOLING, FROZEN * float(step * self.weights.min(initial=EXACT_IN_A_FLOAT)))
            ranges.append((hot * (GAP_HEAT if len(cost.gap_costs) > 1 else 1), cold))
        if cost.away_price:
            ranges.append((AWAY_HEAT[0] * cost.away_price, AWAY_HEAT[1] * cost.away_price))
        if square_price := self.load_prices[0]:
            hot = square_price * float(sizes.max()) ** 2  # At which even the largest vertex moves.
            ranges.append((hot, max(square_price * float(np.gcd.reduce(sizes)) ** 2 / 2, hot / LOAD_COOLING)))
        for each in cost.constraints:
            if each.price and (spreads := each.spreads()).any():
                ranges.append((COUNT_HEAT * each.price * max(1.0, _mean_by_itself(spreads)), FROZEN * each.price))
        others = [cost.mix_price, cost.use_price, self.load_prices[1]]
        for prices in (cost.color_prices, cost.place_prices, self.wish_prices, cost.room_prices, np.array(others)):
            if prices.any():
                ranges.append((_mean_by_itself(prices), FROZEN * float(prices[prices > 0].min())))
        joined: list[tuple[float, float]] = []
        for hot, cold in sorted(
            ((max(hot, 3 * cold), cold) for hot, cold in ranges if 0 < cold < np.inf), reverse=True
        ):
            if joined and hot >= FROZEN * joined[-1][1]:
                joined[-1] = joined[-1][0], min(cold, joined[-1][1])
            else:
                joined.append((hot, cold))
        return joined or [(1.0, FROZEN)]

    @cached_property
    def _edge_spreads(self) -> Floats:
        """How much each vertex's cost varies from color to color."""
        band = self.cost_band
        squares = float((band**2).sum(axis=1).mean() + band[0, band.shape[1] // 2] ** 2)
        squared_weights = np.square(self.weights, dtype=np.float64)
        weights = np.bincount(self._rules.graph.sources(), squared_weights, len(self._rules.sizes))
        spreads: Floats = np.sqrt(weights * squares / self._k) + 1e-9 * (band.max() or 1)
        return spreads

    def _bands(self, overlaps: Ints) -> tuple[Floats, Floats]:
        """An edge's costs and clashes with the colors around each color. Where only gaps count, one row serves all."""
        cost, k, may_clash = self.cost, self._k, self._rules.permits_clashes
        apart: Longs = np.vstack([overlaps, overlaps if cost.matrix is None else np.argwhere(cost.matrix)])
        reach = max(len(cost.gap_costs) - 1, int(np.abs(apart[:, 0] - apart[:, 1]).max(initial=0)))
        colors = np.arange(k if len(apart) else 1, dtype=np.int32)[:, None]
        others = (colors + np.arange(-reach, reach + 1)).astype(np.int32)
        costs = cost.between(colors, others.clip(0, k - 1) if len(apart) else others) + np.zeros(others.shape)
        costs[:, reach] *= may_clash
        clashes = np.zeros(costs.shape)
        if not may_clash:
            clashes[:, reach] = 1
            for one, other in (overlaps.T, overlaps.T[::-1]):
                clashes[one, other - one + reach] = 1
        return costs, clashes

    def _homes(self) -> Ints:
        """By slot, for the choice of moves."""
        starts, homes = self._rules.slots.starts, np.full(self._rules.num_slots, -1, np.int32)
        vertices, colors = self.cost.homes.T
        at = starts[vertices] + np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
        homes[at[at < starts[vertices + 1]]] = colors[at < starts[vertices + 1]]
        return homes

    def _load_prices(self) -> tuple[float, float, float, float, float]:
        """In the energy, of the loads' squares and range. In the objective, of that range and a color in use.

        Last comes the most that a move gains by them. Alone, the range is best lowered through the squares.
        """
        cost, largest = self.cost, max(1.0, float(self._rules.sizes.max()))
        is_alone = not (self.has_places or cost.is_on_edges or cost.use_price or cost.is_on_rooms or cost.constraints)
        square_price = cost.spread_price / (largest * self._k)
        slack = 2 * largest * cost.spread_price + cost.use_price
        return square_price, 0 if is_alone else cost.spread_price, cost.spread_price, cost.use_price, slack

    def _moves(self) -> Moves:
        rules = self._rules
        moves = SOFT_MOVES if self.passes_clashes else MOVES_WITH_LOADS if self.has_loads else LEGAL_MOVES
        if rules.rooms and not self.passes_clashes:
            moves = moves._replace(room=MOVES_WITH_ROOMS.room) if self.has_loads else MOVES_WITH_ROOMS
        if rules.permits_clashes or not rules.graph.num_edges:
            usual = CLASHING_MOVES_WITH_LOADS if self.has_loads or rules.pairs else CLASHING_MOVES
            moves = SOFT_MOVES._replace(kick=0, chain=0) if self.passes_clashes or rules.rooms else usual
        return moves if rules.rooms else moves._replace(room=0)


def _mean_by_itself(values: Floats) -> float:
    """The mean in which each value weighs as much as it is."""
    return float(values @ values / values.sum())


def _make_whole(weights: Floats, owners: Ints) -> tuple[Floats, float]:
    """Whole weights from 1, whose sum at any vertex is exact in a float, and what 1 stands for."""
    highest = float(weights.max(initial=1))
    heaviest = float(np.bincount(owners, weights / highest).max(initial=0))
    if heaviest * highest < EXACT_IN_A_FLOAT and (weights == np.round(weights)).all():
        return np.maximum(1, weights), 1.0
    unit = 2 * heaviest / EXACT_IN_A_FLOAT * highest
    return np.maximum(1, np.floor(weights / unit)), unit
