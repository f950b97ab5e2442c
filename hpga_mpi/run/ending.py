"""What a finished run hands to its caller."""

from __future__ import annotations

from typing import NamedTuple

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.store.records import RunRecord


class Ending(NamedTuple):
    graph: Graph
    record: RunRecord
    colors: Ints | None  # None if no coloring keeps the rules.
    clique: Ints
