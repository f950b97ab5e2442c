"""What a pair of vertices costs when it shares a color: 1 for neighbors, and a little for what they have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common import limits
from hpga_mpi.common.builds import best_build, forced_form
from hpga_mpi.problem.adjacency import Adjacency

if TYPE_CHECKING:
    from hpga_mpi._ext.search_portable import Affinity

MOST_AFFINITY_VERTICES = 4096
LEAST_DENSITY = 0.02  # A move updates a whole row, which sparser graphs do not repay.
MOST_TABLES = 4
BYTES_PER_PAIR = 6  # The affinities and the costs, for both forms and a probe.

_tables: WeakKeyDictionary[Adjacency, Affinity] = WeakKeyDictionary()


def has_room(graph: Adjacency) -> bool:
    """Whether the tables are worth having, and fit."""
    n = graph.num_vertices
    fits = BYTES_PER_PAIR * n * n <= limits.memory_for_each_core()
    return (
        n <= MOST_AFFINITY_VERTICES
        and fits
        and 2 * graph.num_edges >= LEAST_DENSITY * n * n
        and forced_form() != "wide"
    )


def measure(graph: Adjacency, work: int) -> int:
    """Go on with the graph's affinities. Returns the work spent, which is 0 once they are whole."""
    if graph not in _tables:
        # Searches on several cores of one part take turns, so one table would not do.
        for oldest in list(_tables)[: 1 - MOST_TABLES]:
            del _tables[oldest]
        _tables[graph] = best_build().Affinity(graph)
    return _tables[graph].fill(work)


def pair_costs(graph: Adjacency, strength: float) -> NDArray[np.int8]:
    """A negative strength draws together vertices with many common neighbors, and a positive one those with few."""
    measure(graph, 2**60)
    build = best_build()
    steps = np.arange(256, dtype=np.uint8).view(np.int8)
    costs = np.clip(np.round(steps * (build.EDGE_COST * strength / build.AFFINITY_STEPS)), -127, 127).astype(np.int8)
    costs[steps == build.AFFINITY_OF_EDGES] = build.EDGE_COST
    table = _tables[graph].table
    return np.frombuffer(table.tobytes().translate(costs.tobytes()), np.int8).reshape(table.shape)
