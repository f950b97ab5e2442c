"""Finding the simple reasons for which rules need many colors, or cannot be kept."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.certificates.gaps import Chain
from hpga_mpi.bounds.certificates.rules import (
    Counted,
    Equitable,
    LargeRooms,
    NoRoom,
    Oversize,
    Rivals,
    RuleCertificate,
    Seats,
    UnequalSeats,
)
from hpga_mpi.presolve.crowds import find_crowds
from hpga_mpi.presolve.first_clique import find_clique
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.search.constrained.order import Order

MOST_CANDIDATES = 1500  # For a clique of rivals.
MOST_LISTS = 40
MOST_MATCHED = 300


def find_obstacles(rules: CompiledProblem, clique: Ints, never: int) -> Iterator[RuleCertificate]:
    """`never` is the bound that says that no number of colors will do."""
    n, sizes, capacity = len(rules.sizes), rules.sizes, rules.capacity
    if not n:
        return
    if rules.rooms and (no_room := NoRoom.find(rules, never)):
        yield no_room
    if rules.rooms:
        yield from LargeRooms.find(rules)
    for each in rules.constraints:
        for vertices in each.witnesses() if each.price is None else ():
            yield Counted(lower_bound=each.colors_needed(vertices), vertices=vertices.tolist(), reason=each.reason)
    if circle := (order := Order(rules)).circle:
        yield Chain(lower_bound=never, vertices=circle, is_a_circle=True)
    elif len(chain := order.chain_to(int(order.earliest.argmax()))) > 1:
        yield Chain.along(rules, chain)
    if rules.needs:
        yield from find_crowds(rules)
    if capacity is not None and (size := int(sizes.max())) > capacity:
        yield Oversize(lower_bound=never, vertices=[int(sizes.argmax())], size=size, capacity=capacity)
        return
    if capacity and (total := int(sizes @ rules.slots.demands)):
        short = (total - 1) // capacity
        yield Seats(lower_bound=short + 1, vertices=[], size=total, capacity=capacity, colors=short)
        if np.sort(sizes)[-2:].sum() > capacity:
            rivals = _find_rivals(rules, np.argsort(-sizes, kind="stable").astype(np.int32))
            yield Rivals(lower_bound=len(rivals), vertices=rivals.tolist())
    if len(rules.pairs.differing):
        inward, cores = rules.differing.smallest_last()
        rivals = find_clique(rules.differing, inward, 0, int(cores.max()) + 1)[:MOST_CANDIDATES]
        yield Rivals(lower_bound=len(rivals), vertices=rivals.tolist())
    if rules.capacities is not None and (total := int(sizes @ rules.slots.demands)):
        short = int(np.searchsorted(np.cumsum(rules.capacities.clip(max=total)), total))
        bound = short + 1 if short < len(rules.capacities) else never
        yield UnequalSeats(lower_bound=bound, vertices=[], size=total, seats=int(rules.capacities[:short].sum()))
    if rules.equitable:
        hub = int(rules.apart.degrees.argmax())
        yield Equitable(lower_bound=-(-(n + 1) // (n - int(rules.apart.degrees[hub]) + 1)), vertices=[hub])
    if len(rules.allowed):
        yield from _from_lists(rules, clique[:0] if rules.permits_clashes else clique, never)


def _from_lists(rules: CompiledProblem, clique: Ints, never: int) -> Iterator[RuleCertificate]:
    restricted = np.flatnonzero(rules.is_restricted).astype(np.int32)
    starts, lengths = rules.allowed_starts[restricted], np.diff(rules.allowed_starts)[restricted]
    by_length = restricted[np.argsort(lengths, kind="stable")]
    latest = restricted[[rules.allowed[starts].argmax()]]
    for rivals in (latest, clique[rules.is_restricted[clique]], _find_rivals(rules, by_length)):
        yield from _from_matching(rules, rivals, never)
    lists = dict.fromkeys(tuple(rules.allowed_for(v).tolist()) for v in by_length[:10_000].tolist())
    for colors in list(lists)[:MOST_LISTS]:
        confined = restricted[np.logical_and.reduceat(np.isin(rules.allowed, colors), starts)]
        size = int(rules.sizes[confined] @ rules.slots.demands[confined])
        if rules.capacity is not None and size > len(colors) * rules.capacity:
            yield Seats(
                lower_bound=never, vertices=confined.tolist(), size=size, capacity=rules.capacity, colors=len(colors)
            )
        if len(confined) > len(colors) and len(rivals := _find_rivals(rules, confined)) > len(colors):
            yield Rivals(lower_bound=never, vertices=rivals[: len(colors) + 1].tolist(), are_restricted=True)


def _find_rivals(rules: CompiledProblem, candidates: Ints) -> Ints:
    candidates = candidates[:MOST_CANDIDATES]
    graph = Adjacency.from_edges(len(candidates), np.argwhere(rules.rivalry(candidates)))
    order, cores = graph.smallest_last()
    return candidates[find_clique(graph, order, 0, int(cores.max()) + 1)]


def _from_matching(rules: CompiledProblem, rivals: Ints, never: int) -> Iterator[Rivals]:
    """By Hall's theorem, rivals that cannot get a color each include some with fewer colors than their number."""
    lists = {v: rules.allowed_for(v).tolist() for v in rivals[:MOST_MATCHED].tolist()}
    palettes = [*sorted({color for colors in lists.values() for color in colors}), never - 1]
    if fails := bisect_left(palettes, True, key=lambda k: not _unmatched(lists, k)):
        k = palettes[fails - 1]
        yield Rivals(lower_bound=k + 1, vertices=_unmatched(lists, k), are_restricted=True)


def _unmatched(lists: dict[int, list[int]], k: int) -> list[int]:
    """Vertices whose lists have fewer colors below k than there are of them, if there are such."""
    holders: dict[int, int] = {}

    def seat(v: int, seen: set[int]) -> bool:
        for color in sorted((color for color in lists[v] if color < k), key=holders.__contains__):
            if color not in seen:
                seen.add(color)
                if color not in holders or seat(holders[color], seen):
                    holders[color] = v
                    return True
        return False

    for v in lists:
        seen: set[int] = set()
        if not seat(v, seen):
            return [v, *(holders[color] for color in sorted(seen))]
    return []
