"""Lowering an objective by annealing. After each stage of cooling, all slaves go on from the best state of any."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from msgspec import Struct, structs

from hpga_mpi.activities.board import Board
from hpga_mpi.activities.offers import Offer, OfferGatherer, OfferJudge, OfferMaker
from hpga_mpi.cluster.activity import Activity, Post
from hpga_mpi.cluster.messages import COORDINATOR, State, Table
from hpga_mpi.strategy import cooling
from hpga_mpi.strategy.pace import NOMINAL_WORK_PER_SECOND
from hpga_mpi.strategy.scheduler import DOMINANT_SHARE

if TYPE_CHECKING:
    from hpga_mpi.methods.improving import Annealer
    from hpga_mpi.presolve.problem import Problem

ROUNDING = 1 + 1e-6  # How far a kernel's value may lie above the objective's.


class Brief(Struct, tag=True):
    """Coordinator to master, and on to the slaves."""

    start: Table  # It keeps the rules.
    resumed_at: float  # How far the cooling of that state had come.
    least_value: float
    share: float


class Lead(Struct, tag=True):
    """A slave's state after a stage of cooling. The best so far goes up to the coordinator, and down to all."""

    stage: int
    energy: float
    colors: Table
    progress: float
    is_rising: bool = True

    def beats(self, other: Lead | None) -> bool:
        return other is None or (self.stage, -self.energy) > (other.stage, -other.energy)


class ImprovingPlanner(OfferJudge):
    method = "improving"

    def __init__(self, post: Post, board: Board) -> None:
        super().__init__(post, board)
        self._lead: Lead | None = None
        self._resumed: Lead | None = None

    def receive(self, message: Offer | Lead) -> None:
        if isinstance(message, Offer):
            super().receive(message)
        elif message.beats(self._lead):
            self._lead = message
            self.post.send_down(structs.replace(message, is_rising=False))

    def replan(self) -> None:
        ruled = self.ruled
        # While neighbors clash, plain coloring may yet find a coloring in which none do.
        share = 1.0 if self.board.target and ruled.has_clashes else DOMINANT_SHARE
        if ruled.colors is not None and self.is_news((ruled.least_value, share)):
            start = (self._resumed.colors, self._resumed.progress) if self._resumed else (Table.of(ruled.colors), 0.0)
            self.post.send_down(Brief(*start, ruled.least_value, share))

    def save(self) -> list[State]:
        lead = self._lead or self._resumed
        return [State({"progress": lead.progress}, lead.colors)] if lead and lead.progress < cooling.NEARLY_DONE else []

    def restore(self, states: list[State]) -> None:
        if self.ruled.book.is_kept_by(states[0].table.array()[0]):
            self._resumed = Lead(0, 0.0, states[0].table, states[0].facts["progress"])


class LeadGatherer(OfferGatherer):
    _lead: Lead | None = None

    def receive(self, message: Any) -> None:
        if not (isinstance(message, Lead) and message.is_rising):
            super().receive(message)
        elif message.beats(self._lead):
            self._lead = message
            self.post.send(COORDINATOR, message)


class ImprovingWorker(OfferMaker):
    method = "improving"

    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self._brief: Brief | None = None
        self._annealer: Annealer | None = None
        self._offered_value = math.inf
        self._began = 0.0
        self._horizon: float | None = None
        self._position = cooling.Position(0, 0.0)
        self._own_lead: Lead | None = None
        self._rival_lead: Lead | None = None

    @property
    def share(self) -> float:
        return self._brief.share if self._brief else 0.0

    def receive(self, message: Brief | Lead) -> None:
        if isinstance(message, Brief):
            self._brief = message
        elif message.beats(self._rival_lead):
            self._rival_lead = message

    def step(self) -> int:
        assert self._brief
        annealer = self._annealer or self._begin(self._brief)
        work = self.post.setup.step_work(self.rules.graph)
        with self.counted(annealer):
            self._cool(annealer, self._brief.resumed_at)
            annealer.step(work, self._position.progress)
        is_lowest = self._offered_value > annealer.best_value <= self._brief.least_value * ROUNDING
        if is_lowest or self.is_slice_over():
            self._offer_best(annealer)
        return work

    def stop(self) -> None:
        if self._annealer:
            self._offer_best(self._annealer)

    def _begin(self, brief: Brief) -> Annealer:
        from hpga_mpi.methods.improving import Annealer  # Plain coloring starts sooner without it.

        setup, self._annealer = self.post.setup, Annealer(self.rules, self.post.rng)
        self._annealer.kernel.load(brief.start.array()[0])
        self._began = setup.clock()
        self._horizon = (left := setup.time_left()) and 0.995 * left  # So as to end cold.
        return self._annealer

    def _cool(self, annealer: Annealer, resumed_at: float) -> None:
        seconds = self.post.setup.clock() - self._began if self._horizon else annealer.work / NOMINAL_WORK_PER_SECOND
        before, is_small = self._position, len(self.rules.sizes) <= cooling.FEW_VERTICES
        self._position = cooling.position(seconds, self._horizon, resumed_at, is_small=is_small)
        stage, kernel = self._position.stage, annealer.kernel
        if stage != before.stage:
            self._own_lead = Lead(stage, kernel.energy, Table.of(kernel.coloring), self._position.progress)
            if self._own_lead.beats(self._rival_lead):
                self.post.send(self.post.master, self._own_lead)
        if (rival := self._rival_lead) and rival.stage == stage and rival.beats(self._own_lead):
            self._own_lead = rival
            kernel.load(rival.colors.array()[0])

    def _offer_best(self, annealer: Annealer) -> None:
        if annealer.best_value < self._offered_value:
            self._offered_value = annealer.best_value
            self.offer(annealer.best_value, annealer.kernel.best)
        else:
            self.offer()


class Improving(Activity):
    messages = Brief | Lead | Offer
    Planner, Gatherer, Worker = ImprovingPlanner, LeadGatherer, ImprovingWorker

    @classmethod
    def suits(cls, problem: Problem) -> bool:
        cost = problem.ruled.rules.cost if problem.ruled else None
        return cost is not None and not cost.counts_colors
