"""What Linux tells of the processes on this node. Elsewhere none is seen."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple


class Process(NamedTuple):
    id: int
    name: str
    parent: int
    has_terminal: bool

    def title(self) -> str:
        try:
            return Path(f"/proc/{self.id}/cmdline").read_text(errors="replace")
        except OSError:
            return ""


def describe_process(number: int) -> Process | None:
    """None if it has ended."""
    try:
        start, _, rest = Path(f"/proc/{number}/stat").read_text(errors="replace").rpartition(")")
        state, parent, _, _, terminal, *_ = rest.split()
    except (OSError, ValueError):
        return None
    return None if state in "ZX" else Process(number, start.partition("(")[2], int(parent), terminal != "0")


def module_path() -> str:
    """For a Python that this one starts. A user's `random.py` must not hide a library, so their folders come last."""
    own = {os.getcwd(), os.path.dirname(os.path.abspath(sys.argv[0] if sys.argv else ""))}
    return os.pathsep.join(sorted(map(os.path.abspath, sys.path), key=own.__contains__))


def ancestors() -> Iterator[Process]:
    """From this process's parent upward."""
    number = os.getppid()
    while process := describe_process(number):
        yield process
        number = process.parent
