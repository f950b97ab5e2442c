"""Finds a tower of generalized Mycielskians from the top, also among other vertices and edges.

Below an apex, each neighbor starts a track: its copies in the layers. A copy shares half its neighbors with the
next, so a track is followed by common neighbors. The base is whatever edges all layers agree on. That is sound
for any tracks, and sheds the edges that do not belong.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from hpga_mpi._ext import reduction
from hpga_mpi.bounds.certificates.mycielski import Mycielski, tower_size
from hpga_mpi.bounds.provers.base import Finding, Prover, Question
from hpga_mpi.common.work import Steps
from hpga_mpi.problem.adjacency import Adjacency
from hpga_mpi.problem.recolor import count_colors

HIGHEST_TOWER, MOST_LAYERS, MOST_SEARCHED_EDGES = 14, 12, 500_000
MOST_TRACKS = 2 ** (HIGHEST_TOWER - 1)  # No tower's apex has more neighbors.
SAMPLED_TRACKS = 7
MOST_TRIES = 8  # Passes over the apexes, each with other ties and more of them.
VISIT_WORK = 40


class Tower(NamedTuple):
    cycle: int
    layers: list[int]
    image: list[int]


class MycielskiProver(Prover):
    @classmethod
    def patience(cls, question: Question) -> int:
        if question.lower >= HIGHEST_TOWER or question.num_edges > MOST_SEARCHED_EDGES:
            return 0
        if (question.lower + 1) << question.gap > question.num_vertices + 1:  # No room for a tower that high.
            return question.long_shot
        return 300_000_000 if question.lower <= 5 else 20_000_000

    @classmethod
    def head_start(cls, question: Question) -> int:
        return 150_000_000 if question.lower <= 3 and question.num_edges <= MOST_SEARCHED_EDGES // 10 else 0

    def attempt(self, lower: int) -> Iterator[int | Finding]:
        for tries in range(MOST_TRIES):
            for colors in range(min(count_colors(self.incumbent), HIGHEST_TOWER), max(lower, 3), -1):
                # A tower has a clique of 2 and one more for each step without layers, and doubles at the others.
                if 2 ** (colors - lower) > self.graph.num_vertices:
                    continue
                self._allowance = 200 << tries
                tower = yield from self._find(self.graph, colors, 2 << 2 * tries, 2 + tries)
                if tower and tower_size(tower.cycle, tower.layers):
                    vertices, image = np.unique(tower.image, return_inverse=True)
                    yield Mycielski(
                        lower_bound=colors,
                        vertices=vertices.tolist(),
                        cycle=tower.cycle,
                        layers=tower.layers,
                        image=image.tolist(),
                    )
                    return

    def _find(self, whole: Adjacency, colors: int, apexes: int, inner_apexes: int) -> Steps[Tower | None]:
        self._allowance -= 1
        yield 60_000 + 30 * whole.num_edges
        if colors == 3:
            cycle = reduction.odd_cycle(whole).tolist()
            return Tower(len(cycle), [], cycle) if cycle else None
        order, cores = whole.smallest_last()
        core = order[cores >= colors - 1]
        if not len(core):
            return None
        graph = whole.subgraph(core)
        tracker = Tracker(graph, self.rng)
        for apex in graph.by_falling_degree()[:apexes].tolist():
            if self._allowance < 0:
                break
            if graph.degrees[apex] > MOST_TRACKS:
                continue
            for tracks in ((yield from tracker.tracks(apex)), [[v] for v in sorted(tracker.neighbors[apex])]):
                edges = tracker.agreed_edges(tracks)
                yield tracker.take_work()
                if len(edges) < (colors - 1) * (colors - 2) // 2:
                    continue
                base = Adjacency.from_edges(len(tracks), np.array(edges, np.int32))
                if tower := (yield from self._find(base, colors - 1, inner_apexes, inner_apexes)):
                    layers = len(tracks[0]) - 1
                    image = [tracks[v][layer] for layer in range(layers + 1) for v in tower.image]
                    return Tower(tower.cycle, [*tower.layers, layers], core[[*image, apex]].tolist())
        return None


class Neighbors(dict[int, frozenset[int]]):
    def __init__(self, graph: Adjacency) -> None:
        self._graph = graph

    def __missing__(self, vertex: int) -> frozenset[int]:
        return self.setdefault(vertex, frozenset(self._graph.neighbors_of(vertex).tolist()))


class Tracker:
    """A track lists the copies of one vertex of the base, from layer 0 up."""

    def __init__(self, graph: Adjacency, rng: np.random.Generator) -> None:
        self.neighbors, self._rng, self._visits = Neighbors(graph), rng, 0
        # Hubs cover much by chance, so a tie goes to a low degree.
        self._tie_break: list[float] = (-graph.degrees * rng.uniform(1, 2, graph.num_vertices)).tolist()

    def take_work(self) -> int:
        visits, self._visits = self._visits, 0
        return 2000 + VISIT_WORK * visits

    def tracks(self, apex: int) -> Steps[list[list[int]]]:
        tops: list[int] = self._rng.permutation(sorted(self.neighbors[apex])).tolist()
        lengths: Counter[int] = Counter()
        for top in tops[:SAMPLED_TRACKS]:
            lengths[len(self._walk(apex, top, None))] += 1
            yield self.take_work()
        length, votes = lengths.most_common(1)[0]
        if length < 2 or 2 * votes < lengths.total():
            return []
        tracks = []
        for top in tops:
            # The walk goes down every other layer, and comes up through the rest.
            if walk := self._walk(apex, top, length):
                layers = [*range(length - 1, -1, -2), *range(length % 2, length - 1, 2)]
                tracks.append([vertex for _, vertex in sorted(zip(layers, walk, strict=True))])
            yield self.take_work()
        yield from self._mend(tracks)
        return tracks

    def agreed_edges(self, tracks: list[list[int]]) -> list[tuple[int, int]]:
        return [(a, b) for a, b in self._pairs(tracks, 0, 0) if a < b and not self._misses(tracks[a], tracks[b])]

    def _walk(self, apex: int, top: int, length: int | None) -> list[int]:
        """Without a length, it ends where the apex is the best next step. Empty if it gets lost."""
        walk, ahead = [top], self.neighbors[top] - {apex}
        while len(walk) != length:
            step, covered = self._best_cover(ahead, {*walk, apex})
            if length is None and len(walk) > 1 and len(ahead & self.neighbors[apex]) >= max(covered, 1):
                break
            if step < 0 or len(walk) > MOST_LAYERS or (length is None and 3 * covered < 2 * len(ahead)):
                return []
            walk.append(step)
            ahead = self.neighbors[step] - ahead
        return walk

    def _best_cover(self, vertices: frozenset[int], barred: set[int]) -> tuple[int, int]:
        """The vertex that neighbors most of these, and how many."""
        counts = Counter(chain.from_iterable(map(self.neighbors.__getitem__, vertices)))
        self._visits += 200 + counts.total()
        for vertex in barred:
            counts.pop(vertex, None)
        most = max(counts.values(), default=0)
        ties = (vertex for vertex, count in counts.items() if count == most)
        return max(ties, key=self._tie_break.__getitem__, default=-1), most

    def _pairs(self, tracks: list[list[int]], layer: int, other: int) -> list[tuple[int, int]]:
        """The pairs of tracks that are joined between two layers."""
        through: dict[int, list[int]] = {}
        for index, track in enumerate(tracks):
            through.setdefault(track[other], []).append(index)
        ends = frozenset(through)  # Two sets meet in the time of the smaller.
        pairs = [
            (a, b)
            for a, track in enumerate(tracks)
            for vertex in self.neighbors[track[layer]] & ends
            for b in through[vertex]
        ]
        self._visits += 10 * len(tracks) + 15 * len(pairs)
        return pairs

    def _misses(self, first: list[int], second: list[int]) -> int:
        """How many edges two tracks lack to be neighbors in the base."""
        joins = [(0, 0), *pairwise(range(len(first))), *pairwise(reversed(range(len(first))))]
        self._visits += 5 * len(joins)
        return sum(second[j] not in self.neighbors[first[i]] for i, j in joins)

    def _mend(self, tracks: list[list[int]]) -> Steps[None]:
        """A stray edge can lead a track astray. Its top still shows its neighbors, whose tracks then show its own."""
        top = len(tracks[0]) - 1 if tracks else 0
        partners: list[list[list[int]]] = [[] for _ in tracks]
        for a, b in self._pairs(tracks, top, top - 1):
            partners[a].append(tracks[b])
        for track, others in [*zip(tracks, partners, strict=True)] * 2:
            if any(self._misses(track, other) for other in others):
                for layer in range(top):
                    wanted = frozenset(other[at] for other in others for at in (max(layer - 1, 0), layer + 1))
                    better, covered = self._best_cover(wanted, set())
                    if covered > len(wanted & self.neighbors[track[layer]]):
                        track[layer] = better
            yield self.take_work()
