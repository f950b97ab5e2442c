"""What a run hands to its caller, at its end or at an improvement."""

from __future__ import annotations

from typing import NamedTuple

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.rules.book import Rulebook
from hpga_mpi.store.records import RunRecord


class Ending(NamedTuple):
    book: Rulebook
    record: RunRecord
    colors: Ints | None  # None if no coloring keeps the rules.
    clique: Ints
