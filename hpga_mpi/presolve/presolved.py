"""From a graph to the parts that need searching, and from their colorings back."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from hpga_mpi._ext import reduction, structure
from hpga_mpi.bounds.base import Bounds
from hpga_mpi.bounds.certificates.base import Certificate
from hpga_mpi.bounds.certificates.simple import Clique, OddCycle
from hpga_mpi.bounds.constrained import ConstrainedBounds
from hpga_mpi.bounds.plain import PlainBounds
from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.common.work import finish_unless
from hpga_mpi.presolve import starts
from hpga_mpi.presolve.first_clique import find_clique
from hpga_mpi.presolve.first_plan import FirstPlan
from hpga_mpi.presolve.parts import Part, is_large_matrix, split, stays_whole
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import NO_RULES, CompiledProblem
from hpga_mpi.problem.recolor import compact, count_colors, usual_orders
from hpga_mpi.problem.shots import Shots
from hpga_mpi.problem.strings import ComputedAdjacency, OfStrings
from hpga_mpi.search.coloring.sweeping import sweep_alone
from hpga_mpi.search.registry import searches_for

T = TypeVar("T")
NEAR_ENOUGH = 1.15  # So near the bound, DSATUR seldom repays its time on a large graph if no search follows.


class Presolved:
    """Runs presolve, then holds the best coloring of each part. It lives on rank 0.

    Attributes:
        start_method: What gave the best coloring so far.
        defers_starts: Whether presolve makes only the cheapest first coloring, and leaves the others to the slaves.
    """

    def __init__(
        self,
        bounds: PlainBounds,
        settings: CommonSettings,
        should_stop: Callable[[], bool],
        log: starts.StartLog,
        constrained: ConstrainedBounds | None = None,
    ) -> None:
        self.bounds, self.constrained, self.settings, self.log = bounds, constrained, settings, log
        self.best: Bounds = constrained or bounds
        self.part_methods: dict[int, str] = {}  # What found each part's best coloring, after presolve.
        self.parts: list[Part] = []
        self.part_colors: list[Ints] = []
        self.start_method = "none"
        self._members: list[Ints] = []  # Each part's vertices, as `bounds.graph` numbers them.
        self._order = bounds.graph.vertices()
        self._should_stop = should_stop
        self._seed, self._goal = settings.seed or 0, settings.colors or 0
        self._starts: list[Ints] = []
        self._start = settings.start or settings.choices.start
        will_search = settings.choices.reduces and settings.max_generations != 0
        is_large = bounds.graph.is_stored and not starts.are_quick(bounds.graph)
        self.defers_starts = self._start == "best" and will_search and is_large and not constrained

    def start_from_known(self) -> None:
        """`bounds` holds a coloring from before presolve."""
        self._starts.append(self.bounds.contraction.contract(self.bounds.colors))

    def start_by_sorted_insertion(self, shots: Shots, is_late: Callable[[], bool]) -> None:
        """Also for the summary, which compares its shots."""
        graph = self.bounds.original
        if isinstance(graph, OfStrings):
            colors = finish_unless(is_late, graph.first_fit_in_steps(shots.sorted_order()))
            if colors is not None:
                self.log.sorted_shots = shots.count(colors)
                if self.bounds.contraction.is_identity:
                    self._offer_start("sorted_insertion", colors)

    def presolve(self, previous: Ints | None, save: Callable[[], None]) -> None:
        """`save` is called as soon as there is an answer, unless all the rest is quick."""
        constrained, start = self.constrained, None
        if constrained:
            start = FirstPlan(constrained, self._seed, self._should_stop)
        if previous is None or not self._start_from_previous(previous, start):
            self._color_first()
            if not starts.are_quick(self.bounds.graph) and (
                not constrained or constrained.consider(self.bounds.colors)
            ):
                save()
            self._try_usual_orders()
            self._find_parts()
        if start:
            start.finish(
                [self.bounds.colors, *map(self.bounds.contraction.expand, self._starts)], proves=self.settings.prove
            )
            self.start_method = start.method

    def _start_from_previous(self, previous: Ints, start: FirstPlan | None) -> bool:
        """True if plain coloring has nothing to add, since the plan is to stay close to this one."""
        rules = self.constrained.rules if self.constrained else None
        is_a_repair = bool(rules and rules.cost and rules.cost.away_price)
        if not (is_a_repair or (rules and rules.needs)) and self.bounds.offer_start(previous):
            self.start_from_known()
            self.start_method = "previous"
        return bool(start and start.mend(previous) and is_a_repair)

    def estimate(self) -> Ints:
        """Note the estimate, and return the estimator's coloring of `bounds.graph`."""
        colors = self._timed("estimator", self.bounds.original.estimator)
        self.log.estimate = count_colors(colors)
        return colors if self.bounds.contraction.is_identity else self.bounds.graph.estimator()

    def split_up(self, colors: Ints) -> list[Ints]:
        """A coloring of `bounds.graph`, as one for each part."""
        return [compact(colors[members]) for members in self._members]

    def offer(self, part: int, colors: Ints, method: str = "") -> bool:
        """Keep a part's coloring if it is better, and say so. The whole follows when the worst part falls."""
        if count_colors(colors) >= count_colors(self.part_colors[part]):
            return False
        self.part_colors[part], self.part_methods[part] = colors, method
        if max(map(count_colors, self.part_colors)) < self.bounds.num_colors:
            self.bounds.offer_coloring(self._join())
            if self.constrained:
                self.constrained.consider(self.bounds.colors)
        elif self.parts[part].graph.count_conflicts(colors):
            raise AssertionError("an illegal coloring was found and refused")
        return True

    def offer_clique(self, part: int, vertices: Ints) -> None:
        self.bounds.offer_clique(self._members[part][vertices])

    def check_in_steps(self, part: int, certificate: Certificate) -> Iterator[None]:
        if isinstance(certificate, Clique):
            self.offer_clique(part, np.array(certificate.vertices, np.int32))
        yield from self.bounds.check_in_steps(certificate.renamed(self._members[part]))

    def for_sharing(self, *, needs_lists: bool) -> tuple[list[Part], CompiledProblem]:
        """What the other ranks search on."""
        rules = self.constrained.rules if self.constrained else NO_RULES
        if any(kind.needs_lists for kind in searches_for(rules.holds)):
            rules = replace(rules, graph=rules.graph.with_lists())
        return [part.with_lists() if needs_lists or part.graph.affords_lists else part for part in self.parts], rules

    def is_settled(self) -> bool:
        """Whether plain coloring has its answer."""
        lower = self.bounds.lower
        return self.bounds.num_colors <= max(lower, self._goal) or 0 < self._goal < lower

    def hardest_part(self) -> int:
        return int(np.argmax([count_colors(colors) for colors in self.part_colors]))

    def _color_first(self) -> None:
        graph = self.bounds.graph
        if isinstance(graph, ComputedAdjacency):
            if not self._starts:
                uncolored, has_search = np.full(graph.num_vertices, -1, np.int32), self.settings.max_generations != 0
                self._offer_start(
                    "first_fit", graph.color_in_pieces(uncolored) if has_search else graph.first_fit(self._order)
                )
            return
        if self.defers_starts:
            self._offer_start("first_fit", self._timed("first_fit", lambda: starts.cheapest(graph)))
            if isinstance(graph, OfStrings):
                steps = sweep_alone(graph, self._seed)
                self._offer_start(
                    "extraction", self._timed("extraction", lambda: finish_unless(self._should_stop, steps))
                )
            return
        estimated = self.estimate()
        if self._start == "dsatur":
            colors = self._timed("dsatur", lambda: finish_unless(self._should_stop, graph.dsatur_in_steps()))
            self._offer_start("dsatur", colors)
        if self._start == "none":
            self._starts.append(graph.vertices())
        elif self._start != "dsatur" or self.start_method == "none":
            self._offer_start("estimator", estimated)

    def _try_usual_orders(self) -> None:
        """However little time there is."""
        graph = self.bounds.graph
        if self._start == "best" and graph.is_stored and not self.is_settled():
            for name, order in usual_orders(graph).items():
                self._offer_start(name, graph.first_fit(order))

    def _find_parts(self) -> None:
        bounds, graph = self.bounds, self.bounds.graph
        tries_starts = self._start == "best" and not self.defers_starts
        reduces = self.settings.choices.reduces and graph.is_stored
        if (not graph.is_stored or (reduces and is_large_matrix(graph))) and not self._should_stop():
            bounds.offer_clique(find_clique(graph, graph.by_falling_degree(), self._seed, bounds.num_colors))
        if not reduces or (self.defers_starts and stays_whole(graph, self._least_degree())):
            if not self._is_over():
                self._add_part(Part.unreduced(graph), self._order)
        elif graph.num_vertices and not self._should_stop():
            self._reduce(tries_starts=tries_starts)

    def _reduce(self, *, tries_starts: bool) -> None:
        bounds, graph = self.bounds, self.bounds.graph
        if not (ordered := finish_unless(self._should_stop, graph.smallest_last_in_steps())):
            return
        self._order, cores = ordered
        if tries_starts and not self._should_stop():
            self._offer_start("smallest_last", self._timed("smallest_last", lambda: graph.first_fit(self._order)))
        self._find_bounds()
        is_hurried = self.settings.max_generations == 0 and not starts.are_quick(graph)
        if self._is_over() or (is_hurried and bounds.num_colors <= NEAR_ENOUGH * bounds.lower):
            return
        inner = self._order[: max(1, np.count_nonzero(cores >= self._least_degree()))]
        core = graph.subgraph(inner)
        if self._should_stop():
            return
        pieces = split(core)
        for piece in pieces:
            self._add_part(Part(core if len(pieces) == 1 else core.subgraph(piece), cores[piece]), inner[piece])
        if bounds.offer_coloring(self._join()):
            self.start_method = "components"
        if tries_starts:
            before = bounds.num_colors
            self._timed("dsatur", self._offer_dsatur)
            self.start_method = "dsatur" if bounds.num_colors < before else self.start_method

    def _find_bounds(self) -> None:
        bounds, graph = self.bounds, self.bounds.graph
        bounds.offer_clique(find_clique(graph, self._order, self._seed, bounds.num_colors))
        if not bounds.contraction.is_identity:
            order, _ = bounds.original.smallest_last()
            bounds.offer_original_clique(find_clique(bounds.original, order, self._seed, bounds.num_colors))
        if bounds.lower == 2 and graph.affords_lists and not self._is_over():
            if len(cycle := reduction.odd_cycle(graph)):
                bounds.offer_certificate(OddCycle(lower_bound=3, vertices=cycle.tolist()))
            elif self._start == "best":
                self._offer_start("bipartite", structure.breadth_first(graph)[1])

    def _least_degree(self) -> int:
        """Vertices with fewer neighbors can be colored last."""
        return max(self.bounds.lower, self._goal)

    def _offer_dsatur(self) -> None:
        for index, part in enumerate(self.parts):
            if (colors := finish_unless(self._should_stop, part.graph.dsatur_in_steps())) is not None:
                self.offer(index, colors, "dsatur")

    def _add_part(self, part: Part, members: Ints) -> None:
        self.parts.append(part)
        self._members.append(members)
        self.part_colors.append(min((compact(start[members]) for start in self._starts), key=count_colors))

    def _join(self) -> Ints:
        """The vertices that were set aside each have fewer neighbors before them than the lower bound or goal."""
        colors = np.full(self.bounds.graph.num_vertices, -1, np.int32)
        for members, part_colors in zip(self._members, self.part_colors, strict=True):
            colors[members] = part_colors
        return self.bounds.graph.first_fit(self._order, colors)

    def _is_over(self) -> bool:
        return self.is_settled() or self._should_stop()

    def _offer_start(self, method: str, colors: Ints | None) -> None:
        if colors is not None:
            self._starts.append(colors)
            if self.bounds.offer_coloring(colors) or self.start_method == "none":
                self.start_method = method

    def _timed(self, name: str, task: Callable[[], T]) -> T:
        began = time.perf_counter()
        outcome = task()
        self.log.seconds[name] = time.perf_counter() - began
        return outcome
