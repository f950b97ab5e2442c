"""The memory that this process's job may use on this node: the machine's, or less under SLURM or in a container."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_LIMIT_FILES = {"cgroup2": "memory.max", "cgroup": "memory.limit_in_bytes"}


@cache
def node_bytes() -> int:
    machine = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([machine, *cgroup_limits(Path("/proc/self")), *_slurm_limits()])


def cgroup_limits(process: Path) -> Iterator[int]:
    """Those of its own group and of each above it, since SLURM sets them on the job, and a task sits below."""
    try:
        groups = [line.split(":", 2) for line in (process / "cgroup").read_text(errors="replace").splitlines()]
        mounts = [line.split() for line in (process / "mountinfo").read_text(errors="replace").splitlines()]
    except OSError:
        return
    for words in mounts:
        kind = words[words.index("-") + 1]
        for _, controllers, group in groups if kind in _LIMIT_FILES else ():
            if (kind == "cgroup2" and not controllers) or (kind == "cgroup" and "memory" in controllers.split(",")):
                root, top = (Path(re.sub(r"\\(\d{3})", lambda code: chr(int(code[1], 8)), word)) for word in words[3:5])
                below = Path(group).relative_to(root) if Path(group).is_relative_to(root) else Path()
                for folder in (below, *below.parents):
                    with suppress(OSError, ValueError):
                        yield int((top / folder / _LIMIT_FILES[kind]).read_text())


def _slurm_limits() -> Iterator[int]:
    """A site may enforce these by polling, with no cgroup. 0 asks for the whole node."""
    for names in (["SLURM_MEM_PER_NODE"], ["SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE"]):
        with suppress(KeyError, ValueError):
            if megabytes := math.prod(int(os.environ[name]) for name in names):
                yield megabytes * 2**20
