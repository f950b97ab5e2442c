"""Which share of an experiment's runs is this process's."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.common.phrases import quote
from hpga_mpi.experiments.table import SHARDS
from hpga_mpi.store.folder import make_folder


class Array(NamedTuple):
    """What SLURM tells a task of its array. It does not list the indices."""

    size: int
    lowest: int
    highest: int

    def covers(self, other: Array) -> bool:
        return self.size >= other.size and self.lowest <= other.lowest and other.highest <= self.highest


def parse_shard(text: str, output: Path) -> slice:
    if text == "array":
        return _shard_of_task(output / SHARDS)
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"--shard {quote(text)}: expected I/N with I from 0 to N - 1, such as 0/4, or `array`.")
    return slice(int(match[1]), None, int(match[2]))


def _shard_of_task(folder: Path) -> slice:
    """The folder remembers each array, so that an index that is submitted again gets the share that it had."""
    try:
        index, *numbers = (int(os.environ[f"SLURM_ARRAY_TASK_{name}"]) for name in ("ID", "COUNT", "MIN", "MAX"))
    except (KeyError, ValueError):
        raise InputError("--shard array needs a SLURM job array. Submit with --array, or give I/N.") from None
    own, names = Array(*numbers), (re.fullmatch(r"array-(\d+)-(\d+)-(\d+)", path.name) for path in folder.glob("*"))
    earlier = sorted((Array(*map(int, name.groups())) for name in names if name), reverse=True)
    for array in (*(each for each in earlier if each.covers(own)), own):
        make_folder(seats := folder / "array-{}-{}-{}".format(*array))
        if array.highest - array.lowest + 1 == array.size:
            return slice(index - array.lowest, None, array.size)
        if (seat := _take_seat(seats, array.size, str(index))) is not None:
            return slice(seat, None, array.size)
    raise InputError(f"{seats} gives every share to other indices. Submit those, or remove that folder.")


def _take_seat(folder: Path, size: int, index: str) -> int | None:
    """Making a link is atomic on every file system, across nodes too."""
    try:
        for seat in range(size):
            with suppress(FileExistsError):
                (folder / str(seat)).symlink_to(index)
            if os.readlink(folder / str(seat)) == index:
                return seat
    except OSError as error:
        raise MachineError(f"cannot make a link in {folder}: {error.strerror}. Use an array without gaps.") from None
    return None
