"""The interface between a slave and a prover."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from hpga_mpi._ext import reduction
from hpga_mpi.bounds.certificates.base import Certificate
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import Feature
from hpga_mpi.problem.recolor import compact

SHORT_PATIENCE = 10_000_000  # A prover with less than this starts with a smaller share too.


class Question(NamedTuple):
    """The core that is left to settle."""

    num_vertices: int
    num_edges: int
    lower: int
    upper: int  # A bound this high ends the run.

    @property
    def gap(self) -> int:
        return self.upper - self.lower

    @property
    def long_shot(self) -> int:
        """The patience for a prover that is unlikely to close the gap. One color off a wide gap is worth little."""
        return int(SHORT_PATIENCE / max(1, self.gap / 4) ** 6) + 20_000


class Colored(NamedTuple):
    colors: Ints


class TooLarge(NamedTuple):
    note: str


Finding = Certificate | Colored | TooLarge


class Prover(ABC):
    """Tries to show that `graph` needs more colors than `lower`. It need not be trusted: rank 0 checks its findings.

    One that `handles` no feature gets a part of the graph, whose bound holds under rules too. The others get the whole.

    Attributes:
        incumbent: The best coloring known, which the slave keeps up to date. It is empty while there is none.
        goal: With `--colors`, the only number that is worth ruling out.
    """

    handles: ClassVar[Feature] = Feature.NONE
    rules: CompiledProblem

    def __init__(self, graph: Adjacency, incumbent: Ints, rng: np.random.Generator, goal: int = 0) -> None:
        self.graph, self.incumbent, self.rng, self.goal = graph, incumbent, rng, goal

    @classmethod
    def suits(cls, rules: CompiledProblem) -> bool:
        """Whether it is worth running on a problem that it handles."""
        return True

    @classmethod
    def patience(cls, question: Question) -> int:
        """The work in vain after which its share is halved. 0 if it has no chance."""
        return 0

    @classmethod
    def head_start(cls, question: Question) -> int:
        """The work that it gets at once, for one that succeeds quickly or not at all."""
        return 0

    @abstractmethod
    def attempt(self, lower: int) -> Iterator[int | Finding]:
        """Yield the work of each short step, and any finding. A new attempt starts when a bound has moved."""

    def seed(self) -> int:
        return int(self.rng.bit_generator.random_raw())


class Remainder:
    """What is left of a graph without the vertices that `num_colors` colors can always serve last."""

    def __init__(self, whole: Adjacency, num_colors: int) -> None:
        self._whole, self._removed = whole, reduction.removable(whole, num_colors)
        is_kept = np.ones(whole.num_vertices, np.bool_)
        is_kept[self._removed] = False
        self.vertices = np.flatnonzero(is_kept).astype(np.int32)
        self.graph = whole.subgraph(self.vertices) if len(self._removed) else whole
        self.work = 30 * whole.pass_work

    def extend(self, colors: Ints) -> Colored:
        extended = np.full(self._whole.num_vertices, -1, np.int32)
        extended[self.vertices] = compact(colors)
        return Colored(self._whole.first_fit(np.concatenate([self.vertices, self._removed[::-1]]), extended))
