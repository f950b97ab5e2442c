"""Certificates that add up the gaps between colors: along a chain of order, and around a vertex with a demand."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from hpga_mpi.bounds.certificates.base import require
from hpga_mpi.bounds.certificates.rules import MOST_RIVALS, RuleCertificate
from hpga_mpi.problem.adjacency import Ints, Longs
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.pairs import FAR, Pairs


class Chain(RuleCertificate, frozen=True, kw_only=True, tag="chain"):
    """A rule puts each vertex no earlier than the one before it. In a circle, the first also follows the last."""

    is_a_circle: bool = False

    @classmethod
    def along(cls, rules: CompiledProblem, vertices: list[int]) -> Chain:
        return cls(lower_bound=int(rules.lowest_allowed[vertices[0]]) + _climb(rules, vertices) + 1, vertices=vertices)

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        require(len(vertices), "it names no vertex")
        if self.is_a_circle:
            require(_climb(rules, [*self.vertices, self.vertices[0]]) > 0, "all of its circle may share a color")
        else:
            require(self.lower_bound <= self.along(rules, self.vertices).lower_bound, "its chain is too short")

    def holds_for_any_colors(self, rules: CompiledProblem) -> bool:
        return self.is_a_circle

    def explain(self) -> str:
        if self.is_a_circle:
            return f"the order of {len(self.vertices)} vertices leads in a circle"
        return f"{len(self.vertices)} vertices must come one after the other"


def _climb(rules: CompiledProblem, path: list[int]) -> int:
    rises = rules.pairs.rises
    steps = {(u, v): step for u, v, step in rises[np.argsort(rises[:, 2])].tolist()}
    require(all(pair in steps for pair in pairwise(path)), "no rule puts two of its vertices in that order")
    return sum(steps[pair] for pair in pairwise(path))


def gaps_among(rules: CompiledProblem, vertices: Ints | Longs) -> Longs:
    """The least gap between the colors of each two. On the diagonal, that between a vertex's own, if it has several."""
    renamed = np.full(len(rules.sizes), -1, np.int32)
    renamed[vertices] = np.arange(len(vertices))
    u, v, low, high = Pairs(rules.all_bands).among(renamed).bands.T
    gaps = np.zeros((len(vertices), len(vertices)), np.int64)
    np.maximum.at(gaps, (u, v), np.minimum(-low, high) + 1)
    gaps = np.maximum(gaps, gaps.T)
    np.fill_diagonal(gaps, np.where(rules.slots.demands[vertices] > 1, rules.slots.spacings[vertices], FAR))
    return gaps


class Crowd(RuleCertificate, frozen=True, kw_only=True, tag="crowd"):
    """The first vertex is a hub. The others' colors stay g from its colors, and h from each other, with h at most g.

    Between two colors of the hub with m others between them lie at least 2g + (m - 1)h, and with none its spacing s.
    That is at least min(s, 2g - h) + mh. Each of the others outside the hub's colors adds h too.
    """

    @classmethod
    def of(cls, vertices: Ints | Longs, gaps: Longs, demands: Longs) -> Crowd:
        from_hub = int(gaps[0, 1:].min(initial=FAR))
        within = min(from_hub, int(gaps[1:, 1:].min(initial=FAR)))
        own = min(int(gaps[0, 0]), 2 * from_hub - within) * (int(demands[vertices[0]]) - 1)
        return cls(lower_bound=own + within * int(demands[vertices[1:]].sum()) + 1, vertices=vertices.tolist())

    def check_against(self, rules: CompiledProblem, vertices: Ints) -> None:
        require(0 < len(vertices) <= MOST_RIVALS, f"it must name from 1 to {MOST_RIVALS:,} vertices")
        shown = self.of(vertices, gaps_among(rules, vertices), rules.slots.demands).lower_bound
        require(self.lower_bound <= shown, "its vertices' demands and gaps need fewer colors")

    def explain(self) -> str:
        if len(self.vertices) == 1:
            return "one vertex's demand and spacing take that many"
        return f"the demands of {len(self.vertices)} vertices, with the gaps between them, take that many"
