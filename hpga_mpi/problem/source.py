"""What a graph's input was, how it was read, and what it held beyond vertices and edges."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from hpga_mpi.problem.adjacency import Ints


class Bundle(NamedTuple):
    """What a file states beyond its graph, for a run that asks for it by the bundle's name."""

    options: dict[str, Any]  # By key.
    terms: dict[str, float]  # The weights of the objective's terms.
    used: list[str]  # Those of the graph's `unused` that then do reach the problem.
    hint: str = ""  # Stands for the first of those, in a run that does not ask for it.
    fault: str = ""  # Why it cannot be used.
    write_answer: Callable[[Ints, Ints], dict[str, bytes]] | None = None  # Files, from the colors and the seats.


@dataclass(eq=False)
class Source:
    """The readers fill it in, and a run shows it. No search sees it."""

    name: str = "graph"
    format: str = "python"
    layout: str = ""  # What was taken for what, in a table.
    first_edges: str = "none"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    used: list[str] = field(default_factory=list)  # The sheets and columns that it was read from.
    tables: list[str] = field(default_factory=list)  # For each table of its rules, which column became which field.
    num_loops: int = 0
    has_zero_weights: bool = False  # Whether some row of its input was therefore no edge.
    implied: dict[str, Any] = field(default_factory=dict)  # The rules that its file states, by their options' keys.
    bundles: dict[str, Bundle] = field(default_factory=dict)
    shapes: list[str] = field(default_factory=list)  # Of a map's regions, as GeoJSON.
    listed: Ints | None = None  # The edges as they were given, if some repeat.
    edge_keys: list[Any] | None = None  # Those of a multigraph, beside `listed`.

    def take_source_of(self, other: "Source") -> None:
        """For a graph that is derived from another."""
        for each in fields(Source):
            setattr(self, each.name, getattr(other, each.name))

    def describe_reading(self) -> str:
        """Enough for a user to see whether this is the graph that they meant."""
        edges = f"; first edges: {self.first_edges}" if self.first_edges else ""
        return "\n".join([f"read as {self.layout or self.format}{edges}", *self.tables])
