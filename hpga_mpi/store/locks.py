"""Keeping a second process out of a folder, on this node or on another."""

import fcntl
import os
import threading
import time
from contextlib import suppress
from pathlib import Path

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.processes import describe_process
from hpga_mpi.store.folder import unusable

LOCK_WAIT_SECONDS = 2.0  # The ranks of a job that was just killed may take a moment to go.
BEAT_SECONDS = 1.0
SILENCE_SECONDS = 10.0  # After which an owner on another node counts as dead.
CLOCK_SKEW_SECONDS = 600.0


def _in_use(path: Path) -> InputError:
    return InputError(f"{path.parent} is in use by another live run. Wait for it to end, or choose another --output.")


class Lock:
    """The system drops it when its process dies. Some file systems have none, and some keep it to one node."""

    def __init__(self, path: Path) -> None:
        self.is_held = True
        try:
            self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise unusable(path.parent, error) from None
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while True:
            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() < deadline:
                    time.sleep(0.02)
                    continue
                self.release()
                raise _in_use(path) from None
            except OSError:
                pass
            return

    def release(self) -> None:
        if self.is_held:
            self.is_held = False
            os.close(self._descriptor)


class Claim:
    """A lock, and for the other nodes a file that names its owner, who changes it every second."""

    def __init__(self, path: Path) -> None:
        self._lock, self._path = Lock(path), path.with_name(f"{path.name}.owner")
        self._name = f"{os.uname().nodename} {os.getpid()} {os.urandom(8).hex()} ".encode(errors="replace")
        self._is_closed = threading.Event()
        try:
            self._take()
        except BaseException as error:
            self._lock.release()
            raise unusable(path.parent, error) if isinstance(error, OSError) else error from None
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._heart.start()

    def close(self) -> None:
        if not self._is_closed.is_set():
            self._is_closed.set()
            self._heart.join()
            with suppress(OSError):
                if self._read().startswith(self._name):
                    self._path.unlink()
            self._lock.release()

    def _take(self) -> None:
        try:
            self._write(os.O_CREAT | os.O_EXCL)
        except FileExistsError:
            is_far = self._wait_for_silence()
            self._write(os.O_CREAT | os.O_TRUNC)
            time.sleep(BEAT_SECONDS * is_far)  # Of two that took over at once, the later one stays.
            if not self._read().startswith(self._name):
                raise _in_use(self._path) from None

    def _wait_for_silence(self) -> bool:
        """False if the owner is known to be gone without waiting."""
        seen = self._read()
        with suppress(ValueError):
            host, process, _, last_beat = seen.decode(errors="replace").split()
            is_gone = host == os.uname().nodename and not describe_process(int(process))
            if is_gone or time.time() - float(last_beat) > CLOCK_SKEW_SECONDS:
                return False
        deadline = time.monotonic() + (SILENCE_SECONDS if seen else BEAT_SECONDS)
        while time.monotonic() < deadline and self._read() == seen and self._path.exists():
            time.sleep(0.05)
        if (now := self._read()) and now != seen:
            raise _in_use(self._path)
        return bool(now)

    def _read(self) -> bytes:
        try:
            return self._path.read_bytes()
        except FileNotFoundError:
            return b""

    def _write(self, flags: int = 0) -> None:
        """Opening and closing each time is what makes a network file system pass it on."""
        with open(os.open(self._path, os.O_WRONLY | flags, 0o666), "wb") as file:
            file.write(self._name + b"%.3f\n" % time.time())

    def _beat(self) -> None:
        while not self._is_closed.wait(BEAT_SECONDS):
            with suppress(OSError):
                self._write()
