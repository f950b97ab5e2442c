"""Sizes beyond which input is refused before it can exhaust the machine."""

import os

from hpga_mpi.model.errors import InputError

MAX_VERTICES = 500_000_000
MAX_EDGES = 4_000_000_000
# Peak use on rank 0, while it reads and presolves.
BYTES_PER_VERTEX = 120
BYTES_PER_EDGE = 60
# Graphs shrink 3 to 50 times when compressed. Small files may shrink as they like.
MAX_EXPANSION = 200
ALWAYS_EXPANDABLE_BYTES = 256 * 2**20
# JSON and GML become Python objects before they become a graph.
BYTES_PER_PARSED_BYTE = 100
MAX_NESTING = 100


def usable_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))


def memory_bytes() -> int:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def memory_for_each_core() -> int:
    """What a rank may spend on tables that it could do without."""
    return memory_bytes() // 4 // (os.cpu_count() or 1)


def check_size(where: str, *, vertices: int = 0, edges: int = 0) -> None:
    for count, what, most, size in (
        (vertices, "vertices", MAX_VERTICES, BYTES_PER_VERTEX),
        (edges, "edges", MAX_EDGES, BYTES_PER_EDGE),
    ):
        limit = min(most, memory_bytes() // size)
        if count > limit:
            raise InputError(
                f"{where}: {count:,} {what} are over the limit of {limit:,} on this machine "
                f"({most:,} at most, and {size} bytes of memory each; see docs/formats.md). Check the input."
            )


def max_expanded_bytes(compressed_bytes: int) -> int:
    return min(memory_bytes() // 4, max(ALWAYS_EXPANDABLE_BYTES, MAX_EXPANSION * compressed_bytes))
