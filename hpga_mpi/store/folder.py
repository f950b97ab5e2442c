"""A folder that one process writes to at a time, a whole file at a time."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import os
import time
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from hpga_mpi.model.errors import InputError, MachineError

LOCK_WAIT_SECONDS = 2.0  # The ranks of a job that was just killed may take a moment to go.
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def write_atomically(
    path: Path, data: bytes, *, keep_old_as: Path | None = None, remove_first: Iterable[Path] = ()
) -> None:
    """Whatever happens, the path holds either its old content or the new."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with open(draft, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        for stale in remove_first:
            stale.unlink(missing_ok=True)
        if keep_old_as and path.exists():
            os.replace(path, keep_old_as)
        os.replace(draft, path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        fix = "Free some space" if error.errno in _FULL else "Check the folder and its permissions"
        raise MachineError(f"cannot write {path}: {error.strerror}. What was saved before is intact. {fix}.") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise _unusable(path, error) from None


def new_folder(name: str) -> Path:
    """Make results/<name>-<time>, with a number after it if another run was as quick."""
    base = Path("results").absolute()
    make_folder(base)
    stem = f"{name[:100]}-{time.strftime('%Y%m%d-%H%M%S')}"
    for number in count(1):
        path = base / (stem if number == 1 else f"{stem}-{number}")
        try:
            path.mkdir()
        except FileExistsError:
            continue
        except OSError as error:
            raise _unusable(path, error) from None
        break
    return path


def _unusable(path: Path, error: Exception) -> Exception:
    kind = MachineError if getattr(error, "errno", None) in _FULL else InputError
    return kind(f"cannot write to the folder {path}: {getattr(error, 'strerror', error)}. Choose another --output.")


class Lock:
    """The system drops it when its process dies, so a killed run blocks nobody."""

    def __init__(self, path: Path, wait_seconds: float = LOCK_WAIT_SECONDS) -> None:
        self.is_supported = self.is_held = True
        try:
            self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise _unusable(path.parent, error) from None
        deadline = time.monotonic() + wait_seconds
        while True:
            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() < deadline:
                    time.sleep(0.02)
                    continue
                self.release()
                raise InputError(
                    f"{path.parent} is in use by another live run. Wait for it to end, or choose another --output."
                ) from None
            except OSError:
                self.is_supported = False
            return

    def release(self) -> None:
        if self.is_held:
            self.is_held = False
            os.close(self._descriptor)
