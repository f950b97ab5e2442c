"""A whole run, as every rank goes through it. The command and `color` both come here."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from hpga_mpi.common.errors import OUT_OF_MEMORY, InputError, MachineError
from hpga_mpi.parallel.activities.board import Board
from hpga_mpi.parallel.roles.layout import plan_for
from hpga_mpi.parallel.roles.loop import Rank
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.roles.world import RankFailure, World
from hpga_mpi.problem.compiled import NO_RULES

if TYPE_CHECKING:
    from hpga_mpi.presolve.parts import Part
    from hpga_mpi.problem.compiled import CompiledProblem
    from hpga_mpi.run.ending import Ending
    from hpga_mpi.run.job import Job
    from hpga_mpi.run.journal import Journal

FAILURE_STATUS = 3


def solve(world: World, make_job: Callable[[], Job], began: float, is_interrupted: Callable[[], bool]) -> Ending | None:
    """Return the finished run on rank 0, which alone calls `make_job`, and None on the others.

    What goes wrong before the search is raised on every rank. After that it ends the whole job.
    """
    try:
        with ExitStack() as cleanup:
            refusal, ending = _run(world, make_job, began, is_interrupted, cleanup)
    except Exception as error:
        world.abort(describe_failure(error), FAILURE_STATUS)
        raise
    if refusal:
        raise refusal
    return ending


def describe_failure(error: BaseException) -> str:
    if isinstance(error, InputError | MachineError | RankFailure):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    return f"this is a fault in hpga-mpi; please report it.\n{''.join(traceback.format_exception(error))}"


def _run(
    world: World, make_job: Callable[[], Job], began: float, is_interrupted: Callable[[], bool], cleanup: ExitStack
) -> tuple[Exception | None, Ending | None]:
    hosts = world.host_names()
    problem = journal = refusal = brief = None
    shared: tuple[list[Part], CompiledProblem] = [], NO_RULES
    if world.rank == 0:
        from hpga_mpi.run.environment import describe_environment, describe_layout  # Only rank 0 needs it.

        try:
            job = make_job()
            layout, job.environment = plan_for(world.size, job.settings), describe_environment(world, hosts)
            described = describe_layout(world.size, len(hosts), layout, len(world.cores))
            problem, journal = job.prepare(described, began, is_interrupted, cleanup)
            journal.stop_reason = reason_not_to_search(journal, is_interrupted)
            if not journal.stop_reason:
                if (crowding := world.crowding.ranks_per_core) > 1:
                    job.warn(f"there are {crowding:.3g} ranks for each core, which slows the search. Use one a core")
                shared = job.for_sharing(problem)
                brief = journal.settings, job.activities_for(problem), layout, journal.launches, journal.seconds_left()
        except (InputError, MachineError) as error:
            refusal = error
    refusal, brief = world.broadcast((refusal, brief))
    if brief:
        settings, activities, layout, launches, seconds_left = brief
        world.connect(layout)
        told_at = time.monotonic()
        parts, rules = world.share(shared, job.warn if problem else print)
        del shared
        seconds_left = seconds_left and max(1e-3, seconds_left - (time.monotonic() - told_at))
        setup = Setup(settings, parts, layout, launches, world.crowding, seconds_left, rules=rules)
        rank = Rank(world, setup, activities)
        if problem and journal:
            problem.parts = parts
            rank.coordinate(Board(problem, journal, setup), journal)
        rank.run(is_interrupted)
    ending = journal.finish() if journal else None
    if brief:
        world.drain()
    return refusal, ending


def reason_not_to_search(journal: Journal, is_interrupted: Callable[[], bool]) -> str | None:
    if reason := journal.best.reason_to_stop(journal.settings):
        return reason
    if is_interrupted():
        return "signal"
    return journal.reason_to_stop() or ("max_generations" if journal.settings.max_generations == 0 else None)
