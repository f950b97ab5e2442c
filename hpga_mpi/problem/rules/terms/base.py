"""What a term of the objective must say."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.base import Option, Request, Rows, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring


class Context(NamedTuple):
    """The problem, once its rules are read."""

    request: Request
    builder: ProblemBuilder
    rules: list[Rule]
    num_colors: int


class Term(ABC):
    """Something that `--minimize` can make low. Its value is never negative."""

    options: ClassVar[tuple[Option, ...]] = ()
    permits_clashes: ClassVar[bool] = False  # Whether it counts the neighbors that share a color, who then may.
    counts_weights: ClassVar[bool] = False  # Whether its value depends on the edges' weights.
    counts_costs: ClassVar[bool] = False  # Whether it gives the tables' `cost` cells their meaning.
    has_tables: ClassVar[bool] = True  # Whether its search takes memory for each vertex and color.
    makes_a_wish_of: ClassVar[str] = ""  # The key of a rule that it counts, and that then need not hold.
    listing_file: ClassVar[str] = ""  # Where a run saves the `listing`,
    listing_title: ClassVar[str] = ""  # and its heading in the report.

    def __init__(self, context: Context) -> None:
        """Raises `InputError` if the problem lacks what it needs."""
        self.graph, self.num_colors = context.builder.graph, context.num_colors
        self._demands = context.builder.demands

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        """How many it may use without `--colors` or a palette. 0 if it cannot tell."""
        return 0

    @abstractmethod
    def compile(self, cost: Cost, weight: float) -> None:
        """Add its numbers, times the weight, into the forms that the searches know."""

    @abstractmethod
    def value(self, coloring: Coloring) -> float:
        """This goes by the term's own definition, and not by its compiled form."""

    def most(self) -> float:
        """A value that it cannot pass. This one serves a term that counts each edge's weight once at most."""
        first, second, weights = self.graph.weighted_edges
        return float(weights @ (self._demands[first] * self._demands[second]))

    def bound(self, colors_needed: int) -> float:
        """A lower bound on the value, given one on the colors of a coloring without clashes."""
        return 0.0

    def sentences(self, coloring: Coloring) -> Iterator[str]:
        """The things that count, for the summary."""
        return iter(())

    def listing(self, coloring: Coloring) -> Rows:
        """A header, and a row for each thing that counts."""
        return []


def whole_if_possible(number: float) -> float:
    return int(number) if float(number).is_integer() else float(number)
