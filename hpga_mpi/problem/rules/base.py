"""What a rule must say. Its options, checks, digest and messages all follow from that."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.adjacency import Flags
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import Field, Records
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring

Rows = list[Sequence[object]]  # Of a table that is written. The first is its header.


class Option(NamedTuple):
    """A command's option, a YAML key and a keyword of `color`, all in one."""

    key: str
    kind: Any  # A type from `model.schema`, or `bool`.
    metavar: str
    help: str
    fields: tuple[Field, ...] = ()  # Of its table.
    binds: bool = True  # Otherwise its table may name vertices and colors that the problem does not have.
    needs_weights: bool = False  # Whether the graph's reader should look for them.
    columns_of: str = ""  # The table whose columns it names, if it does.
    is_a_bundle: bool = False  # Whether it asks for what the graph's file states under its key.

    @property
    def is_table(self) -> bool:
        return self.kind is FilePath


class Request(Protocol):
    """What the user gave."""

    is_plain: bool  # Whether plain coloring serves all that was asked for.
    is_implied: bool  # Whether the graph's file states it, and not the user.
    only_checks: bool  # Whether a given coloring is to be checked, and none searched for.

    def value(self, key: str) -> Any:
        """An option's, also of `colors` and `minimize`, or None."""

    def is_given(self, key: str) -> bool:
        """Whether the user or the graph's file gives it."""

    def records(
        self, key: str, builder: ProblemBuilder, *, keeps_strays: bool = False, more: Sequence[Field] = ()
    ) -> Records:
        """The rows of an option's table, by its fields and these further ones.

        Rows that name no vertex are refused, or else kept aside.
        """

    def leave_out(self, what: str) -> None:
        """Say that some of the input does not reach the problem."""


class Wish(NamedTuple):
    """A row of broken.csv."""

    source: Any
    target: Any
    rule: str
    source_color: int | str
    target_color: int | str
    cost: float


class Rule(ABC):
    """It is made when one of its options is given."""

    options: ClassVar[tuple[Option, ...]]
    variants: ClassVar[tuple[str, ...]] = ()  # That bring it with them.
    is_plain: ClassVar[bool] = False  # Whether plain coloring serves it, as long as no other rule is given.
    is_a_graph: ClassVar[bool] = False  # Whether its table is enough of a problem, with no graph beside it.

    @abstractmethod
    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        """Read the rule, and compile it into the draft. Raises `InputError`."""

    def complete(self, builder: ProblemBuilder) -> None:  # noqa: B027
        """Once all rules are read: compile what depends on the later ones."""

    def ask(self, builder: ProblemBuilder) -> None:  # noqa: B027
        """Last of all: refuse a column that was left over, if the problem lacks what it may hold."""

    def faults(self, coloring: Coloring) -> Iterator[str]:
        """What a coloring breaks. This goes by the rule's own definition, and not by the draft."""
        return iter(())

    def remarks(self, coloring: Coloring) -> Iterator[str]:
        """Warnings for a final coloring that keeps the rule, but may not be what was meant."""
        return iter(())

    def rows_among(self, is_named: Flags) -> Iterator[str]:
        """Those of its rows that speak only of these vertices, to explain a contradiction."""
        return iter(())

    def obstacles(self, num_colors: int) -> Iterator[str]:
        """What it can see that leaves no coloring at all, each with what to change."""
        return iter(())

    def ways_to_loosen(self) -> Iterator[str]:
        """For a run that finds no coloring."""
        return iter(())

    def charge(self, cost: Cost, weight: float) -> None:  # noqa: B027
        """Compile its `cost` cells."""

    def paid(self, coloring: Coloring) -> float:
        """The sum of its `cost` cells that apply."""
        return sum(wish.cost for wish in self.broken_wishes(coloring))

    def broken_wishes(self, coloring: Coloring) -> Iterator[Wish]:
        return iter(())
