"""What a run hands to its caller, at its end or at an improvement."""

from typing import NamedTuple

from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.store.records import RunRecord


class Ending(NamedTuple):
    book: Rulebook
    record: RunRecord
    colors: Ints | None  # None if no coloring keeps the rules.
    clique: Ints
