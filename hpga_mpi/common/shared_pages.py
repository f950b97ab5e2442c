"""Large arrays that other processes on this machine can map, so that a bit matrix is never copied within a node.

It takes Linux's memory files. Elsewhere the arrays are ordinary ones, and are copied.
"""

from __future__ import annotations

import mmap
import os
import weakref
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LEAST_SHARED_BYTES = 2**23  # A smaller array is quickly copied.

Bytes = NDArray[np.uint8]


class Loan(NamedTuple):
    """Where another process finds an array, for as long as the lender holds it."""

    path: str
    identity: tuple[int, int]  # The file's device and inode. In another container, the path may name something else.
    start: int
    size: int


# For each mapping, the descriptor of its file and its address.
_mappings: weakref.WeakKeyDictionary[mmap.mmap, tuple[int, int]] = weakref.WeakKeyDictionary()


def zeros(size: int) -> Bytes:
    if size >= LEAST_SHARED_BYTES and hasattr(os, "memfd_create"):
        with suppress(OSError), open(os.memfd_create("hpga-mpi"), "r+b") as file:
            file.truncate(size)
            return _map(file.fileno(), getattr(mmap, "MAP_POPULATE", 0))
    return np.zeros(size, np.uint8)


def lend(data: memoryview) -> Loan | None:
    """None unless the bytes lie in an array from `zeros` or `borrow`."""
    address = np.frombuffer(data, np.uint8).ctypes.data
    for pages, (descriptor, first) in list(_mappings.items()):
        path = f"/proc/{os.getpid()}/fd/{descriptor}"
        if first <= address < first + len(pages) and os.access(path, os.R_OK | os.W_OK):
            return Loan(path, _identity(descriptor), address - first, data.nbytes)
    return None


def borrow(loan: Loan) -> Bytes | None:
    """None if this process cannot see the lender's memory.

    Pages are mapped only when they are read, since SLURM's polling counts them once for each rank that has them.
    """
    with suppress(OSError):
        if _identity(loan.path) == loan.identity:
            with open(loan.path, "r+b") as file:
                return _map(file.fileno())[loan.start : loan.start + loan.size]
    return None


def _identity(file: int | str) -> tuple[int, int]:
    status = os.stat(file)
    return status.st_dev, status.st_ino


def _map(descriptor: int, flags: int = 0) -> Bytes:
    pages = mmap.mmap(descriptor, 0, mmap.MAP_SHARED | flags)
    array, kept = np.frombuffer(pages, np.uint8), os.dup(descriptor)
    weakref.finalize(pages, os.close, kept)
    _mappings[pages] = kept, array.ctypes.data
    return array
