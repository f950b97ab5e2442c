"""A slave's part under rules: it places the vertices, and then lowers the objective if there is one."""

from __future__ import annotations

import time

from hpga_mpi.cluster.messages import Address, Bid, Brief, Effort, Lead, Send, Table
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.methods.improving import Improving
from hpga_mpi.methods.placing import Placing
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.rules import Rules
from hpga_mpi.strategy import cooling
from hpga_mpi.strategy.pace import NOMINAL_WORK_PER_SECOND, slice_work


class RuleBench:
    def __init__(self, address: Address, rules: Rules, setup: Setup, send: Send) -> None:
        self._island, self._rules, self._setup, self._send = address.island, rules, setup, send
        self._rng = setup.rng(address).spawn(2)[1]
        self._brief: Brief | None = None
        self._placing: Placing | None = None
        self._improving: Improving | None = None
        self._efforts: dict[str, Effort] = {}
        self._total_work = self._unreported_work = 0
        self._offered_value = float("inf")
        self._launched = self._began = setup.clock()
        self._horizon: float | None = None
        self._resumed_at = 0.0
        self._position = cooling.Position(0, 0.0)
        self._own_lead: Lead | None = None
        self._rival_lead: Lead | None = None

    @property
    def shares_time(self) -> bool:
        return self._brief is None or self._brief.shares_time

    def take(self, brief: Brief) -> None:
        self._brief, objective = brief, self._rules.objective
        if objective and brief.best:
            self._placing = None
            if not self._improving:
                self._improving = Improving(self._rules, objective, self._rng)
                self._improving.kernel.load(brief.best.array()[0])
                self._plan_cooling(brief)
            return
        if not self._placing or self._placing.k != brief.num_colors:
            self._placing = Placing(self._rules, brief.num_colors, brief.fewest_colors, self._rng)
        self._placing.starts = [table.array()[0] for table in (brief.plain, brief.best) if table]

    def follow(self, lead: Lead) -> None:
        if lead.beats(self._rival_lead):
            self._rival_lead = lead

    def step(self) -> bool:
        """False if there was nothing to do."""
        if not (search := self._improving or self._placing):
            return False
        began, work, iterations = time.perf_counter(), search.work, search.iterations
        colors = self._improve(search) if isinstance(search, Improving) else search.step()
        effort = self._efforts.setdefault(search.name, Effort())
        effort.seconds += time.perf_counter() - began
        effort.iterations += search.iterations - iterations
        self._total_work += search.work - work
        self._unreported_work += search.work - work
        longest = slice_work(self._total_work, len(self._setup.layout), self._rules.graph.pass_work)
        if colors is not None or self._unreported_work >= longest:
            effort.generations += 1
            self.bid(colors)
        return True

    def bid(self, colors: Ints | None = None) -> None:
        """Report the work, and a coloring if there is a new one."""
        value, method = float("inf"), Improving.name if self._improving else Placing.name
        if self._improving:
            if self._improving.best_value < self._offered_value:
                self._offered_value, colors = self._improving.best_value, self._improving.kernel.best
        elif colors is not None:
            self._placing = None
        if colors is not None:
            value = self._rules.value(colors) if self._rules.objective else count_colors(colors)
        table = Table.of(colors) if colors is not None and self._brief and value < self._brief.value else None
        self._send(Address(self._island), Bid(self._island, method, self._efforts, value, table))
        self._efforts, self._unreported_work = {}, 0

    def _plan_cooling(self, brief: Brief) -> None:
        """By the clock, so as to end cold. With a limit on generations by the work, so that a run repeats."""
        self._began, self._resumed_at = self._setup.clock(), brief.resumed_at
        if self._setup.seconds_left is not None and self._setup.settings.max_generations is None:
            self._horizon = max(1e-3, 0.995 * (self._setup.seconds_left - (self._began - self._launched)))

    def _improve(self, search: Improving) -> Ints | None:
        """The best coloring, if it cannot be beaten."""
        seconds = self._setup.clock() - self._began if self._horizon else search.work / NOMINAL_WORK_PER_SECOND
        before, self._position = self._position, cooling.position(seconds, self._horizon, self._resumed_at)
        if self._position.stage != before.stage:
            stage, progress = self._position.stage, self._position.progress
            self._own_lead = Lead(stage, search.kernel.energy, Table.of(search.kernel.coloring), progress)
            if self._own_lead.beats(self._rival_lead):
                self._send(Address(self._island), self._own_lead)
        if (rival := self._rival_lead) and rival.stage == self._position.stage and rival.beats(self._own_lead):
            self._own_lead = rival
            search.kernel.load(rival.colors.array()[0])
        search.step(self._setup.step_work(self._rules.graph), self._position.progress)
        assert self._brief
        is_lowest = (
            search.best_value <= self._brief.least_value * (1 + 1e-6) and search.best_value < self._offered_value
        )
        return search.kernel.best if is_lowest else None
