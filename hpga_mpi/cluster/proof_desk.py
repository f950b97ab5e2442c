"""The coordinator's part in proving: it grants the provers work, and checks what they find a step at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from hpga_mpi._ext.clique import CliqueSearch
from hpga_mpi.cluster.events import Listener
from hpga_mpi.cluster.messages import COORDINATOR, Address, Grant, Proving, Send, Status, Table
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.presolve.problem import Problem
from hpga_mpi.proofs.base import FalseProof
from hpga_mpi.provers import PROVERS
from hpga_mpi.provers.base import Question
from hpga_mpi.strategy.pace import STEP_WORK
from hpga_mpi.strategy.proving import ProofShares
from hpga_mpi.strategy.tasks import Target

# The local search for a clique gets a share of one slave's work, which falls as it goes on without success.
CLIQUE_SHARE = 0.3
CLIQUE_PATIENCE = 30_000_000


class ProofDesk:
    def __init__(self, problem: Problem, listener: Listener, setup: Setup, send: Send) -> None:
        self._problem, self._listener, self._setup, self._send = problem, listener, setup, send
        self._shares = ProofShares()
        # The first islands serve the leading method, so provers live at the other end.
        slaves = [Address(i, s) for i, island in enumerate(setup.layout) for s in range(len(island.slaves))][::-1]
        self._homes = {name: slaves[at % len(slaves)] for at, name in enumerate(PROVERS)}
        self._target, self._question = Target(-1, 0, 0), 0
        self._told: dict[str, tuple[int, int]] = {}  # The part and the number of colors that each prover has.
        self._checks: deque[tuple[str, Iterator[None]]] = deque()
        self._rng = setup.rng(COORDINATOR)
        self._clique_searches: dict[int, CliqueSearch] = {}
        self._clique_work_due = self._clique_work_in_vain = 0

    def retarget(self, target: Target) -> None:
        self._target, self._question = target, self._question + 1
        settings, core = self._setup.settings, self._problem.parts[target.part].core(target.lower)
        if settings.prove and settings.preset == "auto":
            upper = min(target.best, settings.colors + 1) if settings.colors else target.best
            self._shares.ask(Question(core.num_vertices, core.num_edges, target.lower, upper))

    def note_search(self, status: Status) -> None:
        self._shares.earn(status.work * len(self._setup.layout[status.island].slaves))
        self._grant()
        if status.island == 0 and self._setup.settings.preset == "auto":
            # Only a clique near the number of colors can end the run.
            nearness = self._target.lower / (self._setup.settings.colors or self._target.best)
            patience = CLIQUE_PATIENCE * (1 if nearness > 0.75 else 0.1 if nearness > 0.5 else 0.01)
            self._clique_work_due += int(status.work * CLIQUE_SHARE * patience / (patience + self._clique_work_in_vain))

    def receive(self, report: Proving) -> None:
        is_finished = report.is_finished and report.question == self._question
        self._shares.settle(report.prover, report.work, is_finished=is_finished)
        self._listener.note_proving(report.prover, report.seconds)
        if report.note:
            self._listener.note_lost_proof(report.note)
        if report.certificate:
            self._checks.append((report.prover, self._problem.check_in_steps(report.part, report.certificate)))

    def step(self) -> bool:
        """Go on with a check or with the clique. False if there was nothing to do."""
        if self._checks:
            self._check()
        elif self._clique_work_due >= STEP_WORK // 2:
            self._search_clique()
        else:
            self._grant()
            return False
        return True

    def _grant(self) -> None:
        part, best, lower, _ = self._target
        for name, work in self._shares.grants():
            incumbent = None if self._told.get(name) == (part, best) else Table.of(self._problem.part_colors[part])
            self._told[name] = part, best
            self._send(self._homes[name], Grant(name, part, lower, work, self._question, incumbent))

    def _check(self) -> None:
        prover, steps = self._checks.popleft()
        try:
            next(steps)
        except StopIteration:
            self._shares.reward(prover)
        except FalseProof as fault:
            self._listener.note_lost_proof(f"a {prover} proof failed its check and does not count ({fault})")
        else:
            self._checks.append((prover, steps))

    def _search_clique(self) -> None:
        part = self._target.part
        if part not in self._clique_searches:
            seed = int(self._rng.bit_generator.random_raw())
            self._clique_searches[part] = CliqueSearch(self._problem.parts[part].graph, seed)
        search, work = self._clique_searches[part], min(self._clique_work_due, STEP_WORK)
        search.run(work, self._target.best)
        self._clique_work_due -= work
        self._clique_work_in_vain += work
        if len(search.best) > self._problem.bounds.lower:
            self._clique_work_in_vain //= 2
            self._problem.offer_clique(part, search.best)
