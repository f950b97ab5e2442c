"""Sizes beyond which input is refused before it can exhaust the machine."""

import math
import os

from hpga_mpi.common import memory
from hpga_mpi.common.errors import InputError

MAX_VERTICES = 500_000_000
MAX_EDGES = 4_000_000_000
# Peak use on rank 0, while it reads and presolves.
BYTES_PER_VERTEX = 120
BYTES_PER_EDGE = 60
BYTES_PER_MATRIX_BYTE = 1.25
# Each further rank on the node: Python itself, and its search tables.
BYTES_PER_RANK = 50 * 2**20
BYTES_PER_VERTEX_AND_RANK = 200
BYTES_PER_EDGE_AND_RANK = 4
# Graphs shrink 3 to 50 times when compressed. Small files may shrink as they like.
MAX_EXPANSION = 200
ALWAYS_EXPANDABLE_BYTES = 256 * 2**20
# JSON and GML become Python objects before they become a graph.
BYTES_PER_PARSED_BYTE = 100
MAX_NESTING = 100


_ranks_on_node = 1


def share_node_among(ranks: int) -> None:
    """The ranks on a node share one limit."""
    global _ranks_on_node
    _ranks_on_node = ranks


def usable_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))


def memory_bytes() -> int:
    """What is left for the graph once the node's other ranks have started."""
    return max(memory.node_bytes() - (_ranks_on_node - 1) * BYTES_PER_RANK, memory.node_bytes() // 16)


def memory_for_each_rank() -> int:
    return memory_bytes() // _ranks_on_node


def memory_for_each_core() -> int:
    """What a rank may spend on tables that it could do without. Other runs may have the other cores."""
    return memory_bytes() // 4 // max(_ranks_on_node, len(usable_cores()))


def fits_window(size: int, free_bytes: int) -> bool:
    """Open MPI wants 5 % more in /dev/shm than a window and its own tables take. Without it, the ranks would hang."""
    return free_bytes > 1.06 * size + 2**24


def most_edges() -> int:
    return min(MAX_EDGES, memory_bytes() // (BYTES_PER_EDGE + (_ranks_on_node - 1) * BYTES_PER_EDGE_AND_RANK))


def most_vertices() -> int:
    return min(MAX_VERTICES, memory_bytes() // (BYTES_PER_VERTEX + (_ranks_on_node - 1) * BYTES_PER_VERTEX_AND_RANK))


def check_size(where: str, *, vertices: int = 0, edges: int = 0) -> None:
    for count, what, limit in ((vertices, "vertices", most_vertices()), (edges, "edges", most_edges())):
        if count > limit:
            raise _over_limit(where, f"{count:,} {what}", limit)


def check_matrix(where: str, vertices: int) -> None:
    """For a graph that is read straight into a bit matrix, which a node holds once."""
    if vertices > (limit := math.isqrt(int(8 * memory_bytes() / BYTES_PER_MATRIX_BYTE))):
        raise _over_limit(where, f"{vertices:,} vertices in a bit matrix", limit)


def _over_limit(where: str, what: str, limit: int) -> InputError:
    ranks = f", shared by {_ranks_on_node} ranks" if _ranks_on_node > 1 else ""
    return InputError(
        f"{where}: {what} are over the limit of {limit:,} for the {memory.node_bytes() // 2**20:,} "
        f"MB of memory that this job has on this machine{ranks} (see docs/formats.md). "
        f"Check the input, or use more memory{' or fewer ranks a node' if ranks else ''}."
    )


def max_expanded_bytes(compressed_bytes: int) -> int:
    return min(memory_bytes() // 4, max(ALWAYS_EXPANDABLE_BYTES, MAX_EXPANSION * compressed_bytes))
