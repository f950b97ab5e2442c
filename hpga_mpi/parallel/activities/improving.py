"""The search under rules. Each slave shares its time among the ways that suit the goal, and offers what they find."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable
from typing import TYPE_CHECKING

from msgspec import Struct, structs

from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.parallel.activities.board import Board, Planner
from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import COORDINATOR, Address, Effort, State, Table
from hpga_mpi.parallel.strategy.pace import slice_work
from hpga_mpi.parallel.strategy.scheduler import DOMINANT_SHARE, Scheduler
from hpga_mpi.search.constrained.base import ConstrainedSearch, Found, Goal
from hpga_mpi.search.constrained.cooling import Timer
from hpga_mpi.search.registry import CONSTRAINED

if TYPE_CHECKING:
    from hpga_mpi.presolve.presolved import Presolved

GOOD_START = 0.9  # A plain coloring with this share of the colors is as good a start as a better one.
FEW_PAIRS = 0.01  # With no more rules on pairs for each edge, a plain coloring is a start.
WINNER_SHARE = 1.0  # What the ways that found the last plans get, beyond the 1 that each has.
SURVIVORS = 0.25  # The share of the slaves' states that go on after a stage. The others are replaced by these.
QUORUM = 0.85  # The share of the slaves that a stage waits for.
NEARLY_DONE = 0.95  # A round of cooling that has come this far is not worth resuming.


class NewGoal(Struct, tag=True):
    """Coordinator to master, and on to the slaves: the goal, and the ways that are to seek it."""

    searches: list[str]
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
    search: str = ""
    score: float = math.inf
    plan: Table | None = None
    ends_generation: bool = False


class SharedSnapshot(Struct, tag=True):
    """A slave's state after a stage of cooling, to the coordinator. One that lags gets a better one back."""

    sender: Address
    search: str
    stage: int
    energy: float
    plan: Table
    progress: float


def _goal_of(orders: NewGoal) -> Goal:
    starts, best = [table.array()[0] for table in orders.starts], orders.best.array()[0] if orders.best else None
    return Goal(orders.k, orders.fewest, starts, best, orders.value, orders.least_value)


class ImprovingPlanner(Planner):
    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context, board)
        assert board.problem.constrained
        self._constrained = board.problem.constrained
        self._told: object = None
        self._snapshot: SharedSnapshot | None = None
        self._stage: list[SharedSnapshot] = []  # Those that have come of the latest, until they are judged.
        self._survivors: list[SharedSnapshot] = []
        self._resumed: State | None = None
        self._stale_generations = 0  # Of all islands together.
        self._is_news_to_slaves = True  # Otherwise the best plan is one that they pass among themselves.
        self._obstacles: dict[tuple[str, int], str] = {}

    def receive(self, message: Offer | SharedSnapshot) -> None:
        if isinstance(message, Offer):
            self._judge(message)
        elif not self._snapshot or message.stage >= self._snapshot.stage:
            self._select(message)

    def _select(self, snapshot: SharedSnapshot) -> None:
        if not self._snapshot or snapshot.stage > self._snapshot.stage:
            self._snapshot, self._stage, self._survivors = snapshot, [], []
        self._snapshot = min(self._snapshot, snapshot, key=lambda each: each.energy)
        self._stage.append(snapshot)
        slaves = self.context.setup.num_slaves
        if not self._survivors and len(self._stage) >= QUORUM * slaves:
            self._survivors = sorted(self._stage, key=lambda each: each.energy)[: math.ceil(SURVIVORS * slaves)]
        while self._survivors and self._stage:
            if (lagging := self._stage.pop()).energy > self._survivors[-1].energy:
                self.context.send(lagging.sender, self._survivors[self.context.rng.integers(len(self._survivors))])

    def replan(self) -> None:
        constrained, rules = self._constrained, self._constrained.rules
        k = constrained.colors_to_try if rules.cost or constrained.colors is None else constrained.num_colors - 1
        best = None if constrained.colors is None else Table.of(constrained.colors)
        starts = list(map(Table.of, constrained.starts))
        resumed_at = self._resumed.facts["progress"] if self._resumed else 0.0
        orders = NewGoal(
            [],
            self._share(k),
            k,
            constrained.fewest_colors,
            starts,
            best,
            constrained.value,
            constrained.least_value,
            resumed_at,
        )
        goal = _goal_of(orders)
        aims = {
            name: search.aim(rules, goal) for name, search in CONSTRAINED.items() if self._can_run(name, search, goal)
        }
        gist = aims, orders.share, orders.fewest, orders.least_value, constrained.plain.num_colors
        if self._told is None and self._resumed and constrained.book.is_kept_by(self._resumed.table.array()[0]):
            orders.best = self._resumed.table
        if gist != self._told or self._is_news_to_slaves:
            self._told = gist
            self.context.send_down(structs.replace(orders, searches=list(aims)))

    def save(self) -> list[State]:
        state = State({"progress": self._snapshot.progress}, self._snapshot.plan) if self._snapshot else self._resumed
        return [state] if state and state.facts["progress"] < NEARLY_DONE else []

    def restore(self, states: list[State]) -> None:
        self._resumed = states[0]

    def _judge(self, offer: Offer) -> None:
        self._stale_generations += offer.ends_generation
        self.board.constrained_work += offer.work
        limit = self.context.setup.settings.max_generations
        if offer.plan and self._constrained.offer(offer.plan.array()[0]):
            self._stale_generations, self._is_news_to_slaves = 0, not CONSTRAINED[offer.search].has_snapshots
            self.board.announce(offer.island, offer.search)
            self._is_news_to_slaves = True
        elif limit and self._stale_generations >= limit * len(self.context.below):
            self.board.stop("max_generations")

    def _share(self, k: int) -> float:
        """Plain coloring keeps half of the time while it may yet find a better start, or a coloring without clashes."""
        constrained, rules = self._constrained, self._constrained.rules
        if rules.cost and constrained.colors is not None:
            k = int(constrained.value / rules.cost.use_price) - 1 if rules.cost.only_counts_colors else 0
        has_few_pairs = len(rules.pairs.bands) + len(rules.pairs.nogoods) <= FEW_PAIRS * rules.graph.num_edges
        is_a_start = k and has_few_pairs and not rules.needs and constrained.plain.num_colors > GOOD_START * k
        return 1.0 if self.board.target and (is_a_start or constrained.has_clashes) else DOMINANT_SHARE

    def _can_run(self, name: str, search: type[ConstrainedSearch], goal: Goal) -> bool:
        """A way that suits and cannot run is said so, once."""
        if not search.takes(self._constrained.rules, goal):
            return False
        if (name, goal.k) not in self._obstacles:
            was_said = any(why for (each, _), why in self._obstacles.items() if each == name)
            self._obstacles[name, goal.k] = why = search.why_not(self._constrained.rules, goal)
            if why and not was_said:
                self.board.listener.note_obstacle(f"the search `{name}` steps aside with {goal.k:,} colors: {why}")
        return not self._obstacles[name, goal.k]


class OfferGatherer(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._scores: dict[str, float] = {}
        self._offers = self._work = 0

    def receive(self, message: NewGoal | Offer) -> None:
        if isinstance(message, Offer):
            self._offers, self._work = self._offers + 1, self._work + message.work
            is_better = message.score < self._scores.get(message.search, math.inf)
            self._scores |= {message.search: message.score} if is_better else {}
            ends_generation = self._offers % len(self.context.below) == 0
            if is_better or ends_generation:
                plan, work, self._work = message.plan if is_better else None, self._work, 0
                self.context.send(
                    COORDINATOR, structs.replace(message, work=work, plan=plan, ends_generation=ends_generation)
                )
        else:
            self.context.send_down(message)


class Running:
    """A way at work, for the scheduler. As in the portfolio, a win counts for the work that it took."""

    def __init__(self, name: str, search: ConstrainedSearch, aim: Hashable, wins: dict[str, float]) -> None:
        self.name, self.search, self.aim, self._wins, self._steps = name, search, aim, wins, search.steps()
        self.found: Found | None = None  # Until it is offered.
        self.score, self.effort, self.last_work = math.inf, Effort(), 0

    @property
    def share(self) -> float:
        won = self._wins.get(self.name, 0) / (sum(self._wins.values()) + 10 * STEP_WORK)
        return self.search.share * (1 + WINNER_SHARE * won)

    def step(self) -> int:
        search, began, work, iterations = self.search, time.perf_counter(), self.search.work, self.search.iterations
        if (found := next(self._steps, None)) and found.score < self.score:
            self.found, self.score = found, found.score
        self.effort = Effort(0, search.iterations - iterations, time.perf_counter() - began)
        self.last_work = search.work - work or STEP_WORK
        return self.last_work


class ImprovingWorker(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._rules = context.setup.rules
        self._running: list[Running] = []
        self._scheduler: Scheduler[Running] = Scheduler([])
        self._wins: dict[str, float] = {}
        self._share = 0.0
        self._total_work = self._unreported_work = self._work_since_win = self._stage = 0

    @property
    def share(self) -> float:
        return self._share if self._running else 0.0

    def receive(self, message: NewGoal | SharedSnapshot) -> None:
        if isinstance(message, SharedSnapshot):
            for each in self._running:
                if (each.name, self._stage) == (message.search, message.stage):
                    each.search.follow(message.plan.array()[0])
            return
        setup, goal, self._share = self.context.setup, _goal_of(message), message.share
        timer = Timer(
            setup.clock, (left := setup.time_left()) and setup.clock() + left, message.resumed_at, setup.num_slaves
        )
        earlier, running = {(each.name, each.aim): each for each in self._running}, []
        for name in message.searches:
            aim = (kind := CONSTRAINED[name]).aim(self._rules, goal)
            running.append(
                earlier.get((name, aim))
                or Running(name, kind(self._rules, goal, self.context.rng, timer), aim, self._wins)
            )
            running[-1].search.goal = goal
        if running != self._running:
            self._running, self._scheduler = running, Scheduler(running)

    def step(self) -> int:
        running = self._scheduler.turn()
        assert running
        search, work = running.search, running.last_work
        self.context.efforts[running.name].add(running.effort)
        self._total_work, self._unreported_work = self._total_work + work, self._unreported_work + work
        self._work_since_win += work
        if search.snapshot and search.snapshot.stage != self._stage:
            self._stage, energy, plan, progress = search.snapshot
            self.context.send(
                COORDINATOR,
                SharedSnapshot(self.context.address, running.name, self._stage, energy, Table.of(plan), progress),
            )
        is_over = self._unreported_work >= slice_work(
            self._total_work, len(self.context.setup.layout), self._rules.graph.pass_work
        )
        if running.found and (is_over or search.is_urgent(running.found)):
            self._offer(running)
        elif is_over:
            self._offer(next((each for each in self._running if each.found), running))
        return work

    def stop(self) -> None:
        for running in self._running:
            if running.found:
                self._offer(running)

    def _offer(self, running: Running) -> None:
        offer = Offer(self.context.address.island, self._unreported_work, running.name)
        if found := running.found:
            offer.score, offer.plan = found.score, Table.of(found.plan)
            self._wins.update({name: work / 2 for name, work in self._wins.items()})
            self._wins[running.name] = self._wins.get(running.name, 0) + self._work_since_win
            running.found, self._work_since_win = None, 0
        self.context.efforts[running.name].generations += 1
        self.context.send(self.context.master, offer)
        self._unreported_work = 0


class Improving(Activity):
    messages = NewGoal | Offer | SharedSnapshot
    Planner, Gatherer, Worker = ImprovingPlanner, OfferGatherer, ImprovingWorker

    @classmethod
    def suits(cls, problem: Presolved) -> bool:
        return problem.constrained is not None
