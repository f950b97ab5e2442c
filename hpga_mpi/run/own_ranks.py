"""Starting ranks on this machine, for `--ranks` and `color(ranks=...)`.

The caller reads the input, and hands it to the ranks in a private folder. It holds a lock there for as long as
they should run, so that its death stops them just as Ctrl-C does.
"""

from __future__ import annotations

import codecs
import os
import pickle
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.common.processes import module_path
from hpga_mpi.parallel.roles import launcher
from hpga_mpi.run.ending import Ending
from hpga_mpi.run.job import Job
from hpga_mpi.run.rank_main import ANSWER, BEST, HANDOVER_SECONDS, LIFELINE, LISTENER, POLL_SECONDS, write_order
from hpga_mpi.store.locks import Lock

GRACE_SECONDS = 60.0  # To save and stop.
_RANK_SCRIPT = "import sys\nfrom hpga_mpi.run.rank_main import main\nsys.exit(main(*sys.argv[1:]))\n"
_FAILURE = "hpga-mpi: error: "
# Open MPI refuses more ranks than cores, and the root of a container. Two runs must not bind to the same cores.
_OPEN_MPI = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}
# With these a launcher would spread the ranks over an allocation, or join another's.
_FOREIGN = ("SLURM_", "PBS_", "LSB_", "PE_HOSTFILE", "PMI_", "PMIX_", "OMPI_COMM_", "HYDRA_HOST_FILE", launcher.ALONE)


def solve_on_own_ranks(job: Job, began: float, is_interrupted: Callable[[], bool]) -> Ending:
    program = launcher.find_program("mpiexec") or launcher.find_program("mpirun")
    if not program:
        raise InputError(
            "more ranks need an MPI launcher, and there is no mpiexec or mpirun. Install one with "
            f"`{sys.executable} -m pip install mpich`, load your site's MPI module, or leave out ranks."
        )
    limits.share_node_among(job.settings.ranks or 1)
    try:
        inputs = job.read_inputs()
    finally:
        limits.share_node_among(1)
    order = replace(job, warn=print, graph=None, tables={}, inputs=inputs.portable(), on_best=None)
    with tempfile.TemporaryDirectory(prefix="hpga-mpi-") as name:
        folder = Path(name)
        try:
            write_order(folder, order)
        except OSError as error:
            raise MachineError(f"cannot write to {folder}: {error.strerror}. Free space, or set TMPDIR.") from None
        # Unlike with `-m`, a script's own folder stands first among the modules, and not the user's.
        (folder / "rank.py").write_text(_RANK_SCRIPT)
        if job.on_best:
            (folder / LISTENER).touch()

        def look() -> bool:
            if job.on_best and (folder / BEST).exists():
                if job.on_best(Ending(inputs, *pickle.loads((folder / BEST).read_bytes()))):
                    (folder / LISTENER).unlink()
                (folder / BEST).unlink()
            return is_interrupted()

        pause = HANDOVER_SECONDS if job.on_best else POLL_SECONDS
        command = [program, "-n", job.settings.ranks, sys.executable, folder / "rank.py", folder, began]
        complaint = _attend(list(map(str, command)), Lock(folder / LIFELINE), look, pause, quiet=job.quiet)
        if not (folder / ANSWER).exists():
            raise MachineError(complaint.partition(_FAILURE)[2].strip() or f"{program} failed: {complaint.strip()}")
        warnings, answer = pickle.loads((folder / ANSWER).read_bytes())
    for warning in warnings:
        job.warn(warning)
    if isinstance(answer, Exception):
        raise answer
    return Ending(inputs, *answer)


def _attend(
    command: list[str], lifeline: Lock, is_interrupted: Callable[[], bool], pause: float, *, quiet: bool
) -> str:
    """Run the launcher and pass on the progress. Returns the end of what it wrote."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(_FOREIGN)}
    environment["PYTHONPATH"] = module_path()
    environment[launcher.TERMINAL] = str(int(sys.stderr.isatty()))
    # In a session of its own it does not get the terminal's Ctrl-C, on which some launchers kill their ranks.
    # It holds both ends of its pipe, which would otherwise break with the caller's death and end the ranks unsaved.
    output, writing = os.pipe()
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=writing,
        pass_fds=[output],
        stderr=subprocess.STDOUT,
        env=_OPEN_MPI | environment,
        start_new_session=True,
    )
    os.close(writing)
    decoder, written, deadline = codecs.getincrementaldecoder("utf-8")("replace"), "", float("inf")
    try:
        while time.monotonic() < deadline:
            if is_interrupted() and lifeline.is_held:
                lifeline.release()
                deadline = time.monotonic() + GRACE_SECONDS
            if select.select([output], [], [], pause)[0]:
                if not (data := os.read(output, 2**16)):
                    break
                has_failed, text = _FAILURE in written, decoder.decode(data)
                written = (written if has_failed else written[-4000:]) + text
                if not (quiet or has_failed):
                    with suppress(OSError):
                        print(text.partition(_FAILURE)[0], end="", file=sys.stderr, flush=True)
    finally:
        lifeline.release()
        _end(process)
        os.close(output)
    return written


def _end(process: subprocess.Popen[bytes]) -> None:
    for number in (signal.SIGTERM, signal.SIGKILL):
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
            return
        os.killpg(process.pid, number)
    process.wait()
