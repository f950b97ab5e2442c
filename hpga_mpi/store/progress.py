"""Progress on standard error: a live line on a terminal, and plain lines in a log."""

import contextlib
import os
import shutil
import sys
from collections.abc import Callable

from hpga_mpi.parallel.roles.launcher import writes_to_terminal

LIVE_INTERVAL_SECONDS = 0.1
FIRST_LOG_INTERVAL_SECONDS = 10.0
_ERASE_LINE = "\r\x1b[K"


class Progress:
    def __init__(self, *, quiet: bool) -> None:
        self._quiet = quiet
        self._is_live = not quiet and os.environ.get("TERM") != "dumb" and writes_to_terminal()
        self._next_update = 0.0 if self._is_live else FIRST_LOG_INTERVAL_SECONDS

    def say(self, line: str) -> None:
        if not self._quiet:
            self._write(f"{line}\n")

    def update(self, seconds: float, describe: Callable[[], str]) -> None:
        """Show how the search stands, if it is time to. A log's lines thin out, down to one in ten minutes."""
        if self._quiet or seconds < self._next_update:
            return
        if self._is_live:
            self._next_update = seconds + LIVE_INTERVAL_SECONDS
            self._write(describe()[: shutil.get_terminal_size().columns - 1])
        else:
            self._next_update = seconds + min(600.0, max(FIRST_LOG_INTERVAL_SECONDS, seconds / 4))
            self.say(describe())

    def close(self) -> None:
        if self._is_live:
            self._write("")

    def _write(self, text: str) -> None:
        with contextlib.suppress(OSError):  # A closed pipe must not cost the run.
            print(_ERASE_LINE * self._is_live + text, end="", file=sys.stderr, flush=True)
