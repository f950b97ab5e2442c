"""Finding the vertices whose demands and gaps need the most colors."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.certificates.gaps import Crowd, gaps_among
from hpga_mpi.problem.adjacency import Flags, Longs
from hpga_mpi.problem.compiled import CompiledProblem

MOST_HUBS = 24
MOST_AROUND = 100  # Of a hub's neighbors, those with the highest demands.
MOST_GAPS = 4  # Different ones that are tried, from the smallest up.
MOST_BRANCHES = 300  # For each clique.


def find_crowds(rules: CompiledProblem) -> Iterator[Crowd]:
    """The best that was found, if any."""
    demands, spacings, near = rules.slots.demands, rules.slots.spacings, rules.differing
    around = np.bincount(near.sources(), demands[near.neighbors], len(demands))
    rankings = (np.argsort(-each, kind="stable")[: MOST_HUBS // 2] for each in (demands * spacings, around + demands))
    crowds = []
    for hub in dict.fromkeys(np.concatenate(list(rankings)).tolist()):
        neighbors = near.neighbors_of(hub)
        vertices = np.append(hub, neighbors[np.argsort(-demands[neighbors], kind="stable")[:MOST_AROUND]])
        gaps = gaps_among(rules, vertices)
        crowds.append(Crowd.of(vertices[:1], gaps[:1, :1], demands))
        for from_hub in np.unique(gaps[0, 1:])[:MOST_GAPS]:
            for within in np.unique(gaps[(gaps > 0) & (gaps <= from_hub)])[:MOST_GAPS]:
                others = 1 + np.flatnonzero((gaps[0, 1:] >= from_hub) & (gaps.diagonal()[1:] >= within))
                clique = [0, *others[_heavy_clique(gaps[np.ix_(others, others)] >= within, demands[vertices[others]])]]
                crowds.append(Crowd.of(vertices[clique], gaps[np.ix_(clique, clique)], demands))
    return iter(sorted(crowds, key=lambda crowd: crowd.lower_bound)[-1:])


def _heavy_clique(adjacent: Flags, weights: Longs) -> list[int]:
    """By a depth-first search that is cut short. The heaviest vertices stand first."""
    rows, values = adjacent.tolist(), weights.tolist()
    best: tuple[int, list[int]] = 0, []
    stack: list[tuple[int, list[int], list[int]]] = [(0, [], list(range(len(values))))]
    for _ in range(MOST_BRANCHES):
        if not stack:
            break
        weight, clique, candidates = stack.pop()
        best = max(best, (weight, clique))
        if candidates and weight + sum(values[v] for v in candidates) > best[0]:
            first, *rest = candidates
            stack += [
                (weight, clique, rest),
                (weight + values[first], [*clique, first], [v for v in rest if rows[first][v]]),
            ]
    return best[1]
