"""The program of the ranks that `own_ranks` starts."""

from __future__ import annotations

import fcntl
import gc
import os
import pickle
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.run.signals import StopRequest

if TYPE_CHECKING:
    from hpga_mpi.run.ending import Ending
    from hpga_mpi.run.job import Job

ORDER, LOANS, ANSWER, LIFELINE = "order.pickle", "loans.pickle", "answer.pickle", "lifeline"
LISTENER, BEST = "listener", "best.pickle"  # The caller takes each best away, and the listener to call the run off.
POLL_SECONDS = 0.05
HANDOVER_SECONDS = 0.002


class Lifeline:
    """Call it to learn whether the caller has let go of its lock."""

    def __init__(self, path: Path) -> None:
        self._descriptor = os.open(path, os.O_RDWR)
        self._is_dropped, self._next_look = False, 0.0

    def __call__(self) -> bool:
        if not self._is_dropped and time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + POLL_SECONDS
            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
                self._is_dropped = True
            except OSError:
                pass
        return self._is_dropped


def main(folder_name: str, start_time: str) -> int:
    folder, began = Path(folder_name), float(start_time)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    stop, is_dropped, parent = StopRequest(), Lifeline(folder / LIFELINE), os.getppid()
    stop.listen()
    gc.disable()
    from hpga_mpi.run.solver import FAILURE_STATUS, solve
    from hpga_mpi.run.startup import join_launcher

    gc.freeze()
    gc.enable()
    warnings: list[str] = []

    def hand_over(ending: Ending) -> bool:
        _publish(folder / BEST, ending[1:])
        while (folder / BEST).exists() and not is_dropped():
            time.sleep(HANDOVER_SECONDS)
        return not (folder / LISTENER).exists()

    def make_job() -> Job:
        job = _read_order(folder)
        job.warn, job.on_best = warnings.append, hand_over if (folder / LISTENER).exists() else None
        return job

    try:
        world = join_launcher()
    except (InputError, MachineError) as error:
        print(f"hpga-mpi: error: {error}", file=sys.stderr)
        return FAILURE_STATUS
    stop.listen()
    answer: object
    try:
        ending = solve(world, make_job, began, lambda: stop() or is_dropped() or os.getppid() != parent)
        answer = ending and ending[1:]
    except (InputError, MachineError) as error:
        answer = error
    if world.rank == 0:
        _publish(folder / ANSWER, (warnings, answer))
    world.close()
    return 0


def write_order(folder: Path, job: Job) -> None:
    """A large matrix is only lent, so the caller must keep the job until the ranks have ended."""
    from hpga_mpi.common import shared_pages

    loans: list[shared_pages.Loan] = []

    def must_copy(buffer: pickle.PickleBuffer) -> bool:
        if loan := shared_pages.lend(buffer.raw()):
            loans.append(loan)
        return not loan

    with open(folder / ORDER, "wb") as file:
        pickle.dump(job, file, 5, buffer_callback=must_copy)
    (folder / LOANS).write_bytes(pickle.dumps(loans))


def _read_order(folder: Path) -> Job:
    from hpga_mpi.common import shared_pages

    arrays = list(map(shared_pages.borrow, pickle.loads((folder / LOANS).read_bytes())))
    if any(array is None for array in arrays):
        raise MachineError("the ranks cannot map their caller's graph. Raise `ulimit -v`, or start them with mpirun.")
    with open(folder / ORDER, "rb") as file:
        job: Job = pickle.load(file, buffers=arrays)
    (folder / ORDER).unlink()
    return job


def _publish(path: Path, content: object) -> None:
    path.with_suffix(".part").write_bytes(pickle.dumps(content))
    path.with_suffix(".part").rename(path)
