"""What the environment says about how this process was started."""

import os
import shutil
import sys
from contextlib import suppress
from itertools import islice
from pathlib import Path

from hpga_mpi.common.processes import ancestors

_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE")
# In order of trust: an mpirun inside an allocation inherits SLURM's variables.
_RANKS = (
    "OMPI_COMM_WORLD_RANK",
    "PMI_RANK",
    "PMI_ID",
    "PMIX_RANK",
    "MV2_COMM_WORLD_RANK",
    "PALS_RANKID",
    "SLURM_PROCID",
)
_NOT_FROM_SLURM = {
    "OMPI_COMM_WORLD_SIZE",
    "MV2_COMM_WORLD_SIZE",
    "MPI_LOCALNRANKS",
    "PMI_PORT",
    "PMI_ID",
    "PALS_RANKID",
}
_OPEN_MPI_LIBRARY = "libmpi.so.40"
ALONE = "HPGA_MPI_ALONE"
TERMINAL = "HPGA_MPI_TERMINAL"  # Set for ranks whose standard error is passed on to a terminal.


def _first_number(names: tuple[str, ...]) -> int | None:
    return next((int(os.environ[name]) for name in names if os.environ.get(name, "").isdigit()), None)


def task_count() -> int | None:
    """How many tasks the launcher started: 1 if there is none, and None if only MPI can tell.

    Unless it is 1, MPI is started and its size decides. In a shell that is one task of many, MPI would hang.
    """
    if not is_present():
        return 1
    if _NOT_FROM_SLURM & os.environ.keys():
        return _first_number(_SIZES)
    return _first_number(("SLURM_STEP_NUM_TASKS", *_SIZES) if _is_slurm_task() else _SIZES)


def is_present() -> bool:
    """Whether a launcher started this process, even as its only task."""
    if os.environ.get(ALONE) == "1":
        return False
    if _NOT_FROM_SLURM & os.environ.keys() or _is_slurm_task():
        return True
    # srun's plugins mark what they set, and a shell or a batch job inherits it.
    has_pmi = {"PMI_SIZE", "PMI_RANK"} & os.environ.keys() and "PMI_JOBID" not in os.environ
    has_pmix = "PMIX_RANK" in os.environ and not os.environ.get("PMIX_NAMESPACE", "").startswith("slurm.")
    return bool(has_pmi or (has_pmix and "SLURM_PTY_PORT" not in os.environ))


def _is_slurm_task() -> bool:
    """A job inherits the variables of the `srun --pty` shell that submits it, so the processes above decide."""
    if "SLURM_STEP_NUM_TASKS" not in os.environ:
        return False
    is_in_terminal = False
    for process in ancestors():
        if process.name == "slurmstepd":
            is_script = any(f".{step}]" in process.title() for step in ("batch", "interactive", "extern"))
            return not (is_script or is_in_terminal)
        is_in_terminal |= process.has_terminal
    return "SLURM_PTY_PORT" not in os.environ or bool(_first_number(("SLURM_PROCID",)))


def kills_soon_after_signal() -> bool:
    """Open MPI's mpirun waits a second or less, and may drop what the ranks print meanwhile."""
    return "OMPI_COMM_WORLD_SIZE" in os.environ


def find_program(name: str) -> str | None:
    """The one beside this Python matches its MPI library, so it comes first."""
    return shutil.which(name, path=os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", "")]))


def task_number() -> int:
    return 0 if task_count() == 1 else _first_number(_RANKS) or 0


def prefer_matching_library() -> None:
    """mpi4py loads the `mpich` wheel first, which cannot start under Open MPI's mpirun or under PMIx."""
    has_wheel = any(Path(sys.prefix, "lib").glob("libmpi.so.12*"))
    if has_wheel and "PMIX_RANK" in os.environ and not {"MPI4PY_LIBMPI", "MPI4PY_MPIABI", "PMI_FD"} & os.environ.keys():
        import ctypes

        try:
            ctypes.CDLL(_OPEN_MPI_LIBRARY)
        except OSError:
            return
        os.environ["MPI4PY_LIBMPI"] = _OPEN_MPI_LIBRARY


def ranks_on_this_node() -> int:
    """As far as the launcher tells before MPI starts."""
    return _first_number(("MPI_LOCALNRANKS",)) or 1


def skip_network_hooks() -> None:
    """UCX takes 40 ms to patch the allocator for network transfers, and MPICH makes none within one node."""
    if ranks_on_this_node() == task_count():
        os.environ.setdefault("UCX_MEM_EVENTS", "no")


def mismatch_message(tasks: int) -> str:
    return (
        f"the launcher started {tasks} tasks, but each is alone in its MPI world, because the launcher and the MPI "
        "library do not speak the same protocol. Try `srun --mpi=pmi2` with MPICH or `srun --mpi=pmix` with Open MPI "
        "(`srun --mpi=list` shows what the site has), or the mpirun of the library that mpi4py loads. Untested: "
        "Intel MPI under srun needs I_MPI_PMI_LIBRARY set to SLURM's libpmi2.so, and Cray uses `--mpi=cray_shasta`. "
        f"For {tasks} separate runs on purpose, set {ALONE}=1."
    )


def writes_to_terminal() -> bool:
    """Whether standard error ends up on a terminal, if only through the pipes of a local mpirun."""
    if sys.stderr.isatty() or os.environ.get(TERMINAL) == "1":
        return True
    with suppress(OSError):
        if os.readlink("/proc/self/fd/2").startswith("pipe:") and (mpirun := _local_mpirun()):
            return os.readlink(mpirun / "fd/2").startswith(("/dev/pts/", "/dev/tty"))
    return False


def _local_mpirun() -> Path | None:
    """The folder in /proc of the mpirun that started this rank, if it is on this node."""
    near = islice(ancestors(), 2 if {*_RANKS[:3]} & os.environ.keys() else 0)
    names = ("mpirun", "mpiexec", "orterun", "prterun")
    return next((Path(f"/proc/{process.id}") for process in near if process.name.startswith(names)), None)
