"""What the rules of order imply: each vertex's earliest color, and the chain of rules that pushes it there."""

from collections import defaultdict

import numpy as np

from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.problem.compiled import CompiledProblem

MOST_RELAXATIONS = 2_000_000  # After a first pass. Stopping early only leaves the bounds weaker.


class Order:
    """Longest paths over `Pairs.rises`, in the order of a depth-first search, so that a chain takes one pass.

    Attributes:
        circle: Vertices of which each must come before the next, and the last before the first. Empty for none.
    """

    def __init__(self, rules: CompiledProblem) -> None:
        self.earliest: Longs = rules.lowest_allowed.astype(np.int64)
        self.circle: list[int] = []
        self._pushed_by: dict[int, int] = {}
        rises = rules.pairs.rises
        if not rises[:, 2].any():
            return
        self._later: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for u, v, step in rises.tolist():
            self._later[u].append((v, step))
        order, earliest = self._sorted(), self.earliest.tolist()
        for _ in range(2 + MOST_RELAXATIONS // len(rises)):
            last_pushed = None
            for u in order:
                for v, step in self._later[u]:
                    if earliest[u] + step > earliest[v]:
                        earliest[v], self._pushed_by[v], last_pushed = earliest[u] + step, u, v
            if last_pushed is None or self._find_circle(last_pushed):
                break
        self.earliest = np.array(earliest)

    def chain_to(self, vertex: int) -> list[int]:
        """Each vertex in it pushes the next. It starts where the pushing does, or where it would repeat."""
        chain = {vertex: None}
        while (vertex := self._pushed_by.get(vertex, vertex)) not in chain:
            chain[vertex] = None
        return list(chain)[::-1]

    def _find_circle(self, vertex: int) -> bool:
        chain = self.chain_to(vertex)
        if chain[0] in self._pushed_by:
            self.circle = chain[: chain.index(self._pushed_by[chain[0]]) + 1]
        return bool(self.circle)

    def _sorted(self) -> list[int]:
        seen, finished = set(), []
        for root in list(self._later):
            path = [] if root in seen else [(root, iter(self._later[root]))]
            seen.add(root)
            while path:
                if (v := next((v for v, _ in path[-1][1] if v not in seen), None)) is None:
                    finished.append(path.pop()[0])
                else:
                    seen.add(v)
                    path.append((v, iter(self._later[v])))
        return finished[::-1]
