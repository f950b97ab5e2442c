"""What every certificate has."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from msgspec import Struct, structs

from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.compiled import CompiledProblem

CHECK_STEP_WORK = 10_000_000
C = TypeVar("C", bound="Certificate")


class FalseProof(Exception):
    """The message says what does not hold."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise FalseProof(fault)


class Certificate(Struct, frozen=True, kw_only=True, tag_field="kind", omit_defaults=True):
    """Shows that the subgraph on `vertices` needs `lower_bound` colors, and so the graph does.

    Every other field names a vertex by its position in that list. What a prover left out needs no reason.
    """

    lower_bound: int
    vertices: list[int]

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)

    def check(self, graph: Adjacency) -> Iterator[None]:
        """Check it against that subgraph, in short steps. Raises `FalseProof`, and trusts no field."""
        raise NotImplementedError

    def explain(self) -> str:
        """Why the bound holds, in plain words."""
        raise NotImplementedError

    def holds_for_any_colors(self, rules: CompiledProblem) -> bool:
        """Whether no number of colors would help."""
        return False

    def renamed(self: C, names: Ints) -> C:
        return structs.replace(self, vertices=names[self.vertices].tolist())


def positions(numbers: list[int], graph: Adjacency) -> Ints:
    require(all(0 <= number < graph.num_vertices for number in numbers), "it names a position beyond its vertices")
    return np.array(numbers, np.int32)


def are_edges(graph: Adjacency, pairs: Ints) -> bool:
    n, edges = np.int64(graph.num_vertices), graph.edges()
    return bool(np.isin(pairs.min(axis=1) * n + pairs.max(axis=1), edges[:, 0] * n + edges[:, 1]).all())


def is_complete(graph: Adjacency) -> bool:
    return graph.num_edges == graph.num_vertices * (graph.num_vertices - 1) // 2
