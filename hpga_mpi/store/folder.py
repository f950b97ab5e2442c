"""Making a folder, and writing to it a whole file at a time."""

import contextlib
import errno
import os
import time
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from hpga_mpi.common.errors import InputError, MachineError

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_STALE_PAUSES = (0.01, 0.05, 0.2, 1, 3, 10, 20, 30)  # NFS may trust a name for a minute.


def write_atomically(
    path: Path,
    data: bytes,
    *,
    keep_old_as: Path | None = None,
    remove_first: Iterable[Path] = (),
    is_shared: bool = False,
) -> None:
    """Whatever happens, the path holds either its old content or the new. Others may write a shared one at once."""
    draft = path.with_name(f".{path.name}{f'.{os.urandom(8).hex()}' if is_shared else ''}.part")
    try:
        with open(draft, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        for stale in remove_first:
            stale.unlink(missing_ok=True)
        if keep_old_as and path.exists():
            _keep_as(path, keep_old_as)
        os.replace(draft, path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        fix = "Free some space" if error.errno in _FULL else "Check the folder and its permissions"
        raise MachineError(f"cannot write {path}: {error.strerror}. What was saved before is intact. {fix}.") from None


def read_shared(path: Path) -> bytes | None:
    """A file that other nodes replace, or None if there is none. On NFS, a replaced file's handle goes stale."""
    pauses = iter(_STALE_PAUSES)
    while True:
        try:
            return path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            if error.errno != errno.ESTALE or (pause := next(pauses, None)) is None:
                raise MachineError(f"cannot read {path}: {error.strerror}. Check the folder, and run again.") from None
            time.sleep(pause)


def _keep_as(path: Path, other: Path) -> None:
    """Give the file a second name. A file system without hard links can only move it, and lacks it for a moment."""
    other.unlink(missing_ok=True)
    try:
        os.link(path, other)
    except OSError:
        os.replace(path, other)


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise MachineError(f"cannot remove {path}: {error.strerror}. Check its permissions.") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise unusable(path, error) from None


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
            raise unusable(path, error) from None
        break
    return path


def unusable(path: Path, error: Exception) -> Exception:
    kind = MachineError if getattr(error, "errno", None) in _FULL else InputError
    return kind(f"cannot write to the folder {path}: {getattr(error, 'strerror', error)}. Choose another --output.")
