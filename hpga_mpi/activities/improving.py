"""The search under rules. Each slave shares its time among the ways that suit the goal, and offers what they find."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from msgspec import Struct, structs

from hpga_mpi.activities.board import Board, Planner
from hpga_mpi.cluster.activity import Activity, Agent, Post
from hpga_mpi.cluster.messages import COORDINATOR, Effort, State, Table
from hpga_mpi.model.rules import Rules
from hpga_mpi.model.work import STEP_WORK
from hpga_mpi.strategy.pace import slice_work
from hpga_mpi.strategy.scheduler import DOMINANT_SHARE, Scheduler

if TYPE_CHECKING:
    from hpga_mpi.presolve.problem import Problem
    from hpga_mpi.ways.base import Found, Goal, Way

GOOD_START = 0.9  # A plain coloring with this share of the colors is as good a start as a better one.
WINNER_SHARE = 1.0  # What the ways that found the last plans get, beyond the 1 that each has.
NEARLY_DONE = 0.95  # A round of cooling that has come this far is not worth resuming.


class Brief(Struct, tag=True):
    """Coordinator to master, and on to the slaves: the goal, and the ways that are to seek it."""

    ways: list[str]
    share: float
    k: int
    fewest: int
    starts: list[Table]
    best: Table | None
    value: float
    least_value: float
    resumed_at: float


class Offer(Struct, tag=True):
    """Slave to master after a slice of work, and on to the coordinator if it is better or ends a generation."""

    island: int
    work: int
    way: str = ""
    score: float = math.inf
    plan: Table | None = None
    ends_generation: bool = False


class Leading(Struct, tag=True):
    """A slave's state after a stage of cooling. The best so far goes up to the coordinator, and down to all."""

    way: str
    stage: int
    energy: float
    plan: Table
    progress: float
    is_rising: bool = True

    def beats(self, other: Any) -> bool:
        return other is None or (self.stage, -self.energy) > (other.stage, -other.energy)


def _ways() -> dict[str, type[Way]]:
    from hpga_mpi.ways import WAYS  # Plain coloring starts sooner without them.

    return WAYS


def _goal_of(brief: Brief) -> Goal:
    from hpga_mpi.ways.base import Goal

    starts, best = [table.array()[0] for table in brief.starts], brief.best.array()[0] if brief.best else None
    return Goal(brief.k, brief.fewest, starts, best, brief.value, brief.least_value)


class ImprovingPlanner(Planner):
    def __init__(self, post: Post, board: Board) -> None:
        super().__init__(post, board)
        assert board.problem.ruled
        self._ruled = board.problem.ruled
        self._told: object = None
        self._lead: Leading | None = None
        self._resumed: State | None = None
        self._stale_generations = 0  # Of all islands together.
        self._is_news_to_slaves = True  # Otherwise the best plan is one that they pass among themselves.
        self._obstacles: dict[tuple[str, int], str] = {}

    def receive(self, message: Offer | Leading) -> None:
        if isinstance(message, Offer):
            self._judge(message)
        elif message.beats(self._lead):
            self._lead = message
            self.post.send_down(structs.replace(message, is_rising=False))

    def replan(self) -> None:
        ruled, rules = self._ruled, self._ruled.rules
        k = ruled.colors_to_try if rules.cost or ruled.plan is None else ruled.num_colors - 1
        best = None if ruled.plan is None else Table.of(ruled.plan)
        starts = list(map(Table.of, ruled.starts))
        resumed_at = self._resumed.facts["progress"] if self._resumed else 0.0
        brief = Brief(
            [], self._share(k), k, ruled.fewest_colors, starts, best, ruled.value, ruled.least_value, resumed_at
        )
        goal = _goal_of(brief)
        aims = {name: way.aim(rules, goal) for name, way in _ways().items() if self._can_run(name, way, goal)}
        gist = aims, brief.share, brief.fewest, brief.least_value, ruled.plain.num_colors
        if self._told is None and self._resumed and ruled.book.is_kept_by(self._resumed.table.array()[0]):
            brief.best = self._resumed.table
        if gist != self._told or self._is_news_to_slaves:
            self._told = gist
            self.post.send_down(structs.replace(brief, ways=list(aims)))

    def save(self) -> list[State]:
        state = State({"progress": self._lead.progress}, self._lead.plan) if self._lead else self._resumed
        return [state] if state and state.facts["progress"] < NEARLY_DONE else []

    def restore(self, states: list[State]) -> None:
        self._resumed = states[0]

    def _judge(self, offer: Offer) -> None:
        self._stale_generations += offer.ends_generation
        self.board.ruled_work += offer.work
        limit = self.post.setup.settings.max_generations
        if offer.plan and self._ruled.offer(offer.plan.array()[0]):
            self._stale_generations, self._is_news_to_slaves = 0, not _ways()[offer.way].has_leads
            self.board.announce(offer.island, offer.way)
            self._is_news_to_slaves = True
        elif limit and self._stale_generations >= limit * len(self.post.below):
            self.board.stop("max_generations")

    def _share(self, k: int) -> float:
        """Plain coloring keeps half of the time while it may yet find a better start, or a coloring without clashes."""
        ruled, rules = self._ruled, self._ruled.rules
        if rules.cost and ruled.plan is not None:
            k = int(ruled.value / rules.cost.use_price) - 1 if rules.cost.only_counts_colors else 0
        is_a_start = k and not (rules.pairs or rules.needs) and ruled.plain.num_colors > GOOD_START * k
        return 1.0 if self.board.target and (is_a_start or ruled.has_clashes) else DOMINANT_SHARE

    def _can_run(self, name: str, way: type[Way], goal: Goal) -> bool:
        """A way that suits and cannot run is said so, once."""
        if not way.suits(self._ruled.rules, goal):
            return False
        if (name, goal.k) not in self._obstacles:
            was_said = any(why for (each, _), why in self._obstacles.items() if each == name)
            self._obstacles[name, goal.k] = why = way.why_not(self._ruled.rules, goal)
            if why and not was_said:
                self.board.listener.note_obstacle(f"the search `{name}` steps aside with {goal.k:,} colors: {why}")
        return not self._obstacles[name, goal.k]


class OfferGatherer(Agent):
    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self._scores: dict[str, float] = {}
        self._lead: Leading | None = None
        self._offers = self._work = 0

    def receive(self, message: Brief | Offer | Leading) -> None:
        if isinstance(message, Offer):
            self._offers, self._work = self._offers + 1, self._work + message.work
            is_better = message.score < self._scores.get(message.way, math.inf)
            self._scores |= {message.way: message.score} if is_better else {}
            ends_generation = self._offers % len(self.post.below) == 0
            if is_better or ends_generation:
                plan, work, self._work = message.plan if is_better else None, self._work, 0
                self.post.send(
                    COORDINATOR, structs.replace(message, work=work, plan=plan, ends_generation=ends_generation)
                )
        elif isinstance(message, Brief) or not message.is_rising:
            self.post.send_down(message)
        elif message.beats(self._lead):
            self._lead = message
            self.post.send(COORDINATOR, message)


class Running:
    """A way at work, for the scheduler. As in the portfolio, a win counts for the work that it took."""

    def __init__(self, name: str, way: Way, aim: Hashable, wins: dict[str, float]) -> None:
        self.name, self.way, self.aim, self._wins, self._steps = name, way, aim, wins, way.steps()
        self.found: Found | None = None  # Until it is offered.
        self.score, self.effort, self.last_work = math.inf, Effort(), 0

    @property
    def share(self) -> float:
        won = self._wins.get(self.name, 0) / (sum(self._wins.values()) + 10 * STEP_WORK)
        return self.way.share * (1 + WINNER_SHARE * won)

    def step(self) -> int:
        way, began, work, iterations = self.way, time.perf_counter(), self.way.work, self.way.iterations
        if (found := next(self._steps, None)) and found.score < self.score:
            self.found, self.score = found, found.score
        self.effort = Effort(0, way.iterations - iterations, time.perf_counter() - began)
        self.last_work = way.work - work or STEP_WORK
        return self.last_work


class ImprovingWorker(Agent):
    def __init__(self, post: Post) -> None:
        super().__init__(post)
        assert post.setup.rules
        self._rules: Rules = post.setup.rules
        self._running: list[Running] = []
        self._scheduler: Scheduler[Running] = Scheduler([])
        self._wins: dict[str, float] = {}
        self._rival: Leading | None = None
        self._share = 0.0
        self._total_work = self._unreported_work = self._work_since_win = self._stage = 0

    @property
    def share(self) -> float:
        return self._share if self._running else 0.0

    def receive(self, message: Brief | Leading) -> None:
        if isinstance(message, Leading):
            self._rival = message if message.beats(self._rival) else self._rival
            return
        from hpga_mpi.ways.cooling import Timer

        setup, goal, self._share = self.post.setup, _goal_of(message), message.share
        timer = Timer(setup.clock, (left := setup.time_left()) and setup.clock() + left, message.resumed_at)
        earlier, running = {(each.name, each.aim): each for each in self._running}, []
        for name in message.ways:
            aim = (kind := _ways()[name]).aim(self._rules, goal)
            running.append(
                earlier.get((name, aim))
                or Running(name, kind(self._rules, goal, self.post.rng, timer), aim, self._wins)
            )
            running[-1].way.goal = goal
        if running != self._running:
            self._running, self._scheduler = running, Scheduler(running)

    def step(self) -> int:
        running = self._scheduler.turn()
        assert running
        way, work = running.way, running.last_work
        self.post.efforts[running.name].add(running.effort)
        self._total_work, self._unreported_work = self._total_work + work, self._unreported_work + work
        self._work_since_win += work
        if way.lead:
            self._exchange(running.name, way)
        is_over = self._unreported_work >= slice_work(
            self._total_work, len(self.post.setup.layout), self._rules.graph.pass_work
        )
        if running.found and (is_over or way.is_urgent(running.found)):
            self._offer(running)
        elif is_over:
            self._offer(next((each for each in self._running if each.found), running))
        return work

    def stop(self) -> None:
        for running in self._running:
            if running.found:
                self._offer(running)

    def _exchange(self, name: str, way: Way) -> None:
        """Send the way's lead at each new stage, and let it follow a better one."""
        from hpga_mpi.ways.base import Lead

        assert way.lead
        if way.lead.stage != self._stage:
            self._stage, energy, plan, progress = way.lead
            if (own := Leading(name, self._stage, energy, Table.of(plan), progress)).beats(self._rival):
                self.post.send(self.post.master, own)
        if (rival := self._rival) and (rival.way, rival.stage) == (name, self._stage) and rival.beats(way.lead):
            way.follow(Lead(rival.stage, rival.energy, rival.plan.array()[0], rival.progress))

    def _offer(self, running: Running) -> None:
        offer = Offer(self.post.address.island, self._unreported_work, running.name)
        if found := running.found:
            offer.score, offer.plan = found.score, Table.of(found.plan)
            self._wins.update({name: work / 2 for name, work in self._wins.items()})
            self._wins[running.name] = self._wins.get(running.name, 0) + self._work_since_win
            running.found, self._work_since_win = None, 0
        self.post.efforts[running.name].generations += 1
        self.post.send(self.post.master, offer)
        self._unreported_work = 0


class Improving(Activity):
    messages = Brief | Offer | Leading
    Planner, Gatherer, Worker = ImprovingPlanner, OfferGatherer, ImprovingWorker

    @classmethod
    def suits(cls, problem: Problem) -> bool:
        return problem.ruled is not None
