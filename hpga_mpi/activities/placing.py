"""The search for a coloring that keeps the rules: the first one, and then one with fewer colors."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec import Struct

from hpga_mpi.activities.offers import Offer, OfferGatherer, OfferJudge, OfferMaker
from hpga_mpi.cluster.activity import Activity, Post
from hpga_mpi.cluster.messages import Table
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.strategy.scheduler import DOMINANT_SHARE, Scheduler

if TYPE_CHECKING:
    from hpga_mpi.methods.placing import Placement, Way
    from hpga_mpi.presolve.problem import Problem

GOOD_START = 0.9  # A plain coloring with this share of the colors is as good a start as a better one.


class Brief(Struct, tag=True):
    """Coordinator to master, and on to the slaves."""

    num_colors: int  # 0 once there is nothing more to place.
    fewest_colors: int = 0
    starts: list[Table] = []  # The best plain coloring, the previous one, and last the best that keeps the rules.
    share: float = 0.0
    most_value: int | None = None  # Of an objective that counts colors or changes.


class PlacingPlanner(OfferJudge):
    method = "placing"

    def replan(self) -> None:
        ruled, plain = self.ruled, self.ruled.plain
        cost, has_coloring = ruled.rules.cost, ruled.colors is not None
        if cost and has_coloring and not (cost.counts_colors or ruled.rules.counts_changes_in_tables):
            if self.is_news(0):
                self.post.send_down(Brief(0))
            return
        k = ruled.colors_to_try if cost or not has_coloring else ruled.num_colors - 1
        most_value = int(ruled.value) - 1 if cost and has_coloring else None
        classes = most_value if most_value and cost and cost.counts_colors else k
        may_help = self.board.target and not ruled.rules.pairs and plain.num_colors > GOOD_START * classes
        share = 1.0 if may_help else DOMINANT_SHARE
        if self.is_news((k, ruled.fewest_colors, share, plain.num_colors, most_value)):
            starts = [
                Table.of(colors) for colors in (plain.colors, ruled.book.start, ruled.colors) if colors is not None
            ]
            self.post.send_down(Brief(k, ruled.fewest_colors, starts, share, most_value))


class PlacingWorker(OfferMaker):
    method = "placing"

    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self._share = 0.0
        self._placement: Placement | None = None
        self._ways: Scheduler[Way] = Scheduler([])
        self._wins: dict[str, float] = {}

    @property
    def share(self) -> float:
        return self._share if self._placement else 0.0

    def receive(self, brief: Brief) -> None:
        from hpga_mpi.methods.placing import Placement  # Plain coloring starts sooner without it.

        self._share = brief.share
        if not brief.num_colors:
            self._placement = None
            return
        k, most = brief.num_colors, brief.most_value
        if not self._placement or (self._placement.k, self._placement.most_value) != (k, most):
            self._placement = Placement(self.rules, k, brief.fewest_colors, self.post.rng, self._wins, most)
            self._ways = Scheduler(self._placement.ways)
        self._placement.starts = [table.array()[0] for table in brief.starts]

    def step(self) -> int:
        assert self._placement
        placement, before = self._placement, self._placement.work
        with self.counted(placement):
            self._ways.turn()
        if placement.solution is not None:
            self._placement = None
            colors, most = placement.solution, placement.most_value
            # Under an objective, a first coloring must not hide the later ones, which are valued by it.
            self.offer(
                most if most is not None else len(colors) + 1 if self.rules.cost else count_colors(colors), colors
            )
        elif self.is_slice_over():
            self.offer()
        return max(1, placement.work - before)


class Placing(Activity):
    messages = Brief | Offer
    Planner, Gatherer, Worker = PlacingPlanner, OfferGatherer, PlacingWorker

    @classmethod
    def suits(cls, problem: Problem) -> bool:
        return problem.ruled is not None
