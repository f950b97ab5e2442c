"""How much of the work the provers get."""

from dataclasses import dataclass

from hpga_mpi.bounds.provers import PROVERS
from hpga_mpi.bounds.provers.base import SHORT_PATIENCE, Question

PROVER_SHARE = 0.8  # For one prover, against 1 for all the search.
SHARE_BESIDE_ONE_METHOD = 0.02  # The same where the user named a method, and so wants to see that at work.
LEAST_GRANT, MOST_GRANT = 3_000_000, 100_000_000  # The work that a prover gets at a time.
WAIT_BY_VERTICES, WAIT_BY_GAP = 2.5, 1.3  # The powers by which the wait for the provers grows,
MOST_WAITED_VERTICES = 1500  # up to this size.
RULE_SHARE = 1.3  # Of one slave's work, but no more than the search has.
RULE_PATIENCE = 30_000_000_000  # The work in vain after which that share is halved,
EASY_VERTICES = 700  # up to this size. Beyond it, a proof is quick or out of reach.
HEAD_START = 100_000_000  # The search's work after each better plan, before a prover starts on it.


@dataclass
class Account:
    patience: int = 0
    credit: float = 0.0
    work_in_vain: int = 0
    is_busy: bool = False
    is_finished: bool = False  # Until a bound moves.

    def settle(self, work: int, *, is_finished: bool) -> None:
        self.credit -= work
        self.work_in_vain += work
        self.is_busy, self.is_finished = False, is_finished


class ProofShares:
    """A prover's share grows while the colors do not fall, and sooner if the gap and the graph are small.

    It shrinks with the work that it has done since it last raised the bound.
    """

    def __init__(self, share: float = PROVER_SHARE) -> None:
        self._share = share
        self._accounts = {name: Account() for name, prover in PROVERS.items() if not prover.handles}
        self._question = Question(0, 0, 0, 0)
        self._work_since_coloring = 0

    def ask(self, question: Question) -> None:
        if question.upper != self._question.upper:
            self._work_since_coloring = 0
        is_first, self._question = not self._question.num_vertices, question
        for name, account in self._accounts.items():
            account.credit += PROVERS[name].head_start(question) if is_first else 0
            account.patience, account.is_finished = PROVERS[name].patience(question), False

    def earn(self, search_work: int) -> None:
        self._work_since_coloring += search_work
        n, _, lower, upper = self._question
        wait = 2 * min(n, MOST_WAITED_VERTICES) ** WAIT_BY_VERTICES * max(1, upper - lower) ** WAIT_BY_GAP + 1
        readiness = self._work_since_coloring / (self._work_since_coloring + wait)
        for account in self._accounts.values():
            if account.patience and not account.is_finished:
                hope = account.patience / (max(account.patience, SHORT_PATIENCE) + account.work_in_vain)
                share = self._share * readiness * hope
                account.credit = min(account.credit + share * search_work, 3 * MOST_GRANT)

    def grants(self) -> list[tuple[str, int]]:
        """The provers that should now run, and for how much work."""
        due = [
            (name, int(min(account.credit, MOST_GRANT)))
            for name, account in self._accounts.items()
            if account.credit >= LEAST_GRANT and account.patience and not (account.is_busy or account.is_finished)
        ]
        for name, _ in due:
            self._accounts[name].is_busy = True
        return due

    def settle(self, name: str, work: int, *, is_finished: bool) -> None:
        self._accounts[name].settle(work, is_finished=is_finished)

    def reward(self, name: str) -> None:
        self._accounts.get(name, Account()).work_in_vain //= 2


class RuleShares(ProofShares):
    """For the provers that handle rules, which earn from the search under rules."""

    def __init__(self, names: list[str], slaves: int, num_vertices: int) -> None:
        super().__init__(min(1.0, RULE_SHARE / slaves))
        patience = max(SHORT_PATIENCE, int(RULE_PATIENCE / max(1, num_vertices / EASY_VERTICES) ** 6))
        self._accounts = {name: Account(patience) for name in names}

    def ask_again(self, *, has_better_plan: bool) -> None:
        for account in self._accounts.values():
            account.credit, account.is_finished = -HEAD_START if has_better_plan else MOST_GRANT, False

    def earn(self, search_work: int) -> None:
        for account in self._accounts.values():
            share = self._share * account.patience / (account.patience + account.work_in_vain)
            account.credit = min(account.credit + share * search_work, 3 * MOST_GRANT)
