"""What the environment says about how this process was started."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

# In order of trust: an mpirun inside an allocation inherits SLURM's variables.
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_RANKS = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "MV2_COMM_WORLD_RANK", "PALS_RANKID", "SLURM_PROCID")
_OPEN_MPI_LIBRARY = "libmpi.so.40"
ALONE = "HPGA_MPI_ALONE"
TERMINAL = "HPGA_MPI_TERMINAL"  # Set for ranks whose standard error is passed on to a terminal.


def _first_number(names: tuple[str, ...]) -> int | None:
    return next((int(os.environ[name]) for name in names if os.environ.get(name, "").isdigit()), None)


def task_count() -> int | None:
    """How many tasks the launcher started: 1 if there is none, and None if it does not say."""
    if os.environ.get(ALONE) == "1":
        return 1
    # The shell of `srun --pty` or `salloc` is one task, whatever its step holds.
    is_shell = "SLURM_PTY_PORT" in os.environ
    count = _first_number(_SIZES[:-1] if is_shell else _SIZES)
    if count is None and (is_shell or not {"PMI_RANK", "PMIX_RANK", "PALS_RANKID"} & os.environ.keys()):
        return 1
    return count


def is_present() -> bool:
    """Whether a launcher started this process, even as its only task."""
    is_step = "SLURM_STEP_NUM_TASKS" in os.environ and "SLURM_PTY_PORT" not in os.environ
    return os.environ.get(ALONE) != "1" and (is_step or task_count() != 1 or _first_number(_SIZES[:-1]) is not None)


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


def mismatch_message(tasks: int) -> str:
    return (
        f"the launcher started {tasks} tasks, but each is alone in its MPI world, because the launcher and the MPI "
        "library do not speak the same protocol. Try `srun --mpi=pmi2` with MPICH or `srun --mpi=pmix` with Open MPI "
        "(`srun --mpi=list` shows what the site has), or the mpirun of the library that mpi4py loads. "
        f"For {tasks} separate runs on purpose, set {ALONE}=1."
    )


def writes_to_terminal() -> bool:
    """Whether standard error ends up on a terminal, if only through the pipes of a local mpirun."""
    if sys.stderr.isatty() or os.environ.get(TERMINAL) == "1":
        return True
    try:
        if not os.readlink("/proc/self/fd/2").startswith("pipe:") or not {*_RANKS[:2]} & os.environ.keys():
            return False
        process = Path("/proc", str(os.getppid()))
        for _ in range(2):
            if (process / "comm").read_text().startswith(("mpirun", "mpiexec", "orterun", "prterun")):
                return os.readlink(process / "fd/2").startswith(("/dev/pts/", "/dev/tty"))
            process = Path("/proc", (process / "stat").read_text().rpartition(")")[2].split()[1])
    except OSError:
        pass
    return False
