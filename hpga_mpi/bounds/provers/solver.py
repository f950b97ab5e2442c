"""CaDiCaL with a proof log, in short calls."""

from __future__ import annotations

import math
import os
from typing import Any

from hpga_mpi.bounds.certificates.sat import MOST_CLAUSES, MOST_PROOF_BYTES
from hpga_mpi.common import limits
from hpga_mpi.common.work import Steps
from hpga_mpi.problem.adjacency import Ints, Longs

LARGEST_FORMULA = 4_000_000  # A larger one would keep the solver too long from the clock and the signals.
BYTES_PER_CLAUSE = 200
CALL_WORK = 40_000_000  # The solver cannot be interrupted, so each call gets a budget of about this.
MODEL_CALL_WORK = 200_000_000  # Each call starts its phases again, so models need longer ones.
CLAUSE_WORK, PROPAGATION_WORK, CONFLICT_WORK = 400, 90, 8000


class Undecided(Exception):
    """The work is spent, or the formula or the proof is over its limit."""


def most_clauses() -> int:
    return min(LARGEST_FORMULA, MOST_CLAUSES, limits.memory_for_each_core() // BYTES_PER_CLAUSE)


class Solver:
    def __init__(self, *, may_grow: bool, seeks_models: bool = False) -> None:
        self._may_grow, self._seeks_models = may_grow, seeks_models

    def __enter__(self) -> Solver:
        from concurrent.futures import ThreadPoolExecutor

        from pysat.solvers import Cadical195

        self._cadical: Any = Cadical195(with_proof=True)
        # The last two set clauses aside, and would bring them back unlogged when the formula grows.
        self._cadical.configure({"lucky": 0} | ({"elim": 0, "decompose": 0} if self._may_grow else {}))
        # Its stable mode finds the models, and a short call would end before it switches to that.
        self._cadical.configure({"stabilizeonly": int(self._seeks_models)})
        # On the main thread, python-sat would take Ctrl-C from the run.
        self._thread = ThreadPoolExecutor(1)
        self._work = self._clauses = 0
        return self

    def __exit__(self, *failure: object) -> None:
        self._thread.shutdown()
        self._cadical.delete()

    def add(self, clauses: Ints | Longs) -> Steps[None]:
        for clause in clauses.tolist():
            self._cadical.add_clause(clause)
        self._clauses += len(clauses)
        yield CLAUSE_WORK * len(clauses)

    def solve(self, most_work: float = math.inf) -> Steps[list[int] | None]:
        """The true literals, or None if there is no way. Raises `Undecided`."""
        conflicts, call_work = 100, MODEL_CALL_WORK if self._seeks_models else CALL_WORK
        while self._work < most_work:
            self._cadical.conf_budget(conflicts)
            is_satisfiable = self._thread.submit(self._cadical.solve_limited).result()
            counts, before = self._cadical.accum_stats(), self._work
            self._work = PROPAGATION_WORK * counts["propagations"] + CONFLICT_WORK * counts["conflicts"]
            spent = self._work - before + 100_000 + 5 * self._clauses
            yield spent
            if self._proof_bytes() > MOST_PROOF_BYTES:
                break
            if is_satisfiable is not None:
                model: list[int] | None = self._cadical.get_model()
                return model
            conflicts = max(20, min(2 * conflicts, conflicts * call_work // spent))
        raise Undecided

    def proof(self) -> bytes:
        """As the solver wrote it. `get_proof` would turn it into text, a literal at a time."""
        import pysolvers

        pysolvers.flushpr(self._cadical.prfp)
        return os.pread(self._cadical.prfile.fileno(), self._proof_bytes(), 0)

    def _proof_bytes(self) -> int:
        return os.fstat(self._cadical.prfile.fileno()).st_size
