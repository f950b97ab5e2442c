"""The compiled form of a rule that speaks of more than two vertices at once."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from numpy.typing import NDArray

from hpga_mpi.problem.adjacency import Floats, Ints
from hpga_mpi.problem.features import Feature


class Constraint(ABC):
    """It counts how often it is broken. As a rule the count must be 0, and as a term each count has a `price`."""

    feature: ClassVar[Feature] = Feature.COUNTS
    tells_colors_apart: ClassVar[bool] = True
    leaves_uncolored = False  # Whether a plan may give a vertex no color, as -1.
    price: float | None = None
    reason = ""  # Why `colors_needed` holds, in plain words.

    @abstractmethod
    def count(self, colors: Ints) -> float:
        """From a color for each slot, or -1. Giving a color to one more slot never lowers it."""

    @abstractmethod
    def arrays(self) -> dict[str, NDArray[Any]]:
        """All that defines it, by which a stored run knows its problem."""

    def counter(self, k: int) -> object:
        """Its `Counter` for the annealing kernel."""
        raise NotImplementedError

    def spreads(self) -> Floats:
        """How much each slot's count varies from color to color. Annealing takes its heat from it."""
        raise NotImplementedError

    def counter_bytes(self, k: int) -> int:
        return 0

    def colors_needed(self, vertices: Ints) -> int:
        """As a rule, it cannot be kept with fewer colors, as these vertices alone show."""
        return 0

    def witnesses(self) -> list[Ints]:
        """The sets of vertices that are likely to need the most."""
        return []
