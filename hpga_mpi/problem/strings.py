"""Graphs of Pauli strings, whose edges follow from their vertices. A large one stores none, and computes its rows."""

from __future__ import annotations

import hashlib
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from hpga_mpi._ext import dense, string_check
from hpga_mpi.common import limits, shared_pages
from hpga_mpi.common.builds import best_build
from hpga_mpi.common.work import Steps, finish
from hpga_mpi.problem.adjacency import Adjacency, Flags, Floats, Ints, Longs, MatrixAdjacency
from hpga_mpi.problem.recolor import classes_of, count_colors
from hpga_mpi.problem.source import Source

if TYPE_CHECKING:
    from hpga_mpi._ext.search_portable import StringColumns

VARIANTS = ("qubitwise", "commuting", "anticommuting")
LETTERS = b"IXZY"  # A letter's number has its x bit and its z bit.
MOST_MATRIX_BYTES = 2**29  # A larger one takes longer to search than computed rows do.
SAMPLED_STRINGS = 512  # The degrees are estimated against so many.
PIECE = 2048  # The vertices that `color_in_pieces` sees at a time.
COMPACT_AT = 0.75  # The columns are built anew when this share of their strings remains.


class Hamiltonian(NamedTuple):
    """Distinct strings, as they were read."""

    text: NDArray[np.uint8]  # A row of characters for each.
    magnitudes: Floats | None  # Of their coefficients, if they have any.
    source: Source


class Strings:
    """`letters` has a row of numbers for each string."""

    def __init__(self, text: NDArray[np.uint8], variant: str) -> None:
        size, places = text.shape
        numbers = text.tobytes().translate(bytes.maketrans(LETTERS, bytes(range(len(LETTERS)))))
        self.letters, self.variant = np.frombuffer(numbers, np.uint8).reshape(size, places), variant
        padded = np.pad(self.letters, ((0, 0), (0, -places % 8))) if places % 8 else self.letters
        packed = np.zeros((size, 2, 8 * -(-places // 64)), np.uint8)
        for bit in range(2):
            packed[:, bit, : -(-places // 8)] = np.packbits(padded & (1 << bit), bitorder="little").reshape(size, -1)
        self._words = packed.reshape(size, -1).view(np.uint64)

    def columns(self, vertices: Ints) -> StringColumns:
        kind: type[StringColumns] = best_build().StringColumns
        return kind(self._words, self.letters.shape[1], self.variant, np.ascontiguousarray(vertices, np.int32))

    def graph(self, needs_edges: str = "") -> Adjacency:
        """`needs_edges` names an option that takes stored edges, if one was given."""
        if needs_edges:
            limits.check_matrix(f"{needs_edges} needs stored edges", len(self.letters))
        is_small = dense.matrix_bytes(len(self.letters)) <= min(MOST_MATRIX_BYTES, limits.memory_bytes() // 4)
        return StringMatrix(self) if needs_edges or is_small else ComputedAdjacency(self)


class OfStrings(Adjacency):
    """In either form, a coloring is checked from the letters, and a run knows the graph by them."""

    strings: Strings

    def count_conflicts(self, colors: Ints) -> int:
        return int(string_check.later_clashes(self.strings.letters, self.strings.variant, colors).sum(dtype=np.int64))

    def conflicting(self, colors: Ints) -> Flags:
        return string_check.later_clashes(self.strings.letters, self.strings.variant, colors) > 0

    def digest(self, labels: bytes) -> str:
        return self.digest_of_lists(labels)

    def digest_of_lists(self, labels: bytes) -> str:
        return hashlib.sha256(self.strings.variant.encode() + labels).hexdigest()

    def uncolor_conflicts(self, colors: Ints) -> Ints:
        """The check of a large class stops at its first clashes, so such a class is given up."""
        colors = np.where(self.conflicting(colors), np.int32(-1), colors)
        return np.where(np.isin(colors, colors[self.conflicting(colors)]), np.int32(-1), colors)

    def first_fit_in_steps(self, order: Ints, colors: Ints | None = None) -> Steps[Ints]:
        """Class by class, which gives the same colors as vertex by vertex."""
        colors = np.full(self.num_vertices, -1, np.int32) if colors is None else colors.copy()
        rest, color = Rest(self.strings, order[colors[order] < 0]), 0
        classes = classes_of(colors) if rest.size else []
        while rest.size:
            work = rest.columns.work
            added, _ = rest.columns.narrow(classes[color] if color < len(classes) else order[:0], 0)
            colors[added], color = color, color + 1
            yield rest.columns.work - work
            rest.drop(added)
        return colors


class StringMatrix(OfStrings, MatrixAdjacency):
    def __init__(self, strings: Strings) -> None:
        self.strings, everyone = strings, np.arange(len(strings.letters), dtype=np.int32)
        MatrixAdjacency.__init__(self, strings.columns(everyone).matrix(shared_pages.zeros))


class ComputedAdjacency(OfStrings):
    """Its `degrees` and `num_edges` are estimates."""

    is_stored = affords_lists = False
    bits = None

    def __init__(self, strings: Strings) -> None:
        self.strings, self.num_vertices = strings, len(strings.letters)
        sample = np.random.default_rng(0).permutation(self.vertices())[:SAMPLED_STRINGS]
        counts = strings.columns(sample).rows(self.vertices())
        counts[sample] -= strings.variant == "anticommuting"
        self._degrees = counts * self.num_vertices // len(sample)

    @property
    def starts(self) -> NoReturn:  # type: ignore[override]
        raise AssertionError("a computed graph was asked for its lists")

    @property
    def degrees(self) -> Longs:
        return self._degrees

    @cached_property
    def num_edges(self) -> int:
        return int(self._degrees.sum()) // 2

    @property
    def pass_work(self) -> int:
        return self.strings.letters.size

    def neighbors_of(self, vertex: int) -> Ints:
        row = np.zeros((1, self.num_vertices // 512 * 8 + 8), np.uint64)
        (degree,) = self.strings.columns(self.vertices()).rows(np.array([vertex], np.int32), row)
        return np.setdiff1d(dense.list_neighbors(row, degree), np.int32(vertex), assume_unique=True)

    def subgraph(self, vertices: Ints) -> Adjacency:
        limits.check_matrix("a part of the strings", len(vertices))
        return MatrixAdjacency(self.strings.columns(vertices).matrix())

    def first_fit(self, order: Ints, colors: Ints | None = None) -> Ints:
        return finish(self.first_fit_in_steps(order, colors))

    def color_in_pieces(self, colors: Ints) -> Ints:
        """Complete a coloring in linear time: each piece of the uncolored vertices gets colors of its own."""
        colors, used, rest = colors.copy(), count_colors(colors), np.flatnonzero(colors < 0).astype(np.int32)
        for start in range(0, len(rest), PIECE):
            piece = rest[start : start + PIECE]
            own = dense.first_fit(self.strings.columns(piece).matrix(), np.arange(len(piece), dtype=np.int32))
            colors[piece], used = used + own, used + count_colors(own)
        return colors


class Rest:
    """The strings that have no color yet, as columns in the order given."""

    columns: StringColumns
    size: int

    def __init__(self, strings: Strings, vertices: Ints) -> None:
        self._strings, self._positions = strings, np.full(len(strings.letters), -1, np.int32)
        self._build(vertices)

    def drop(self, vertices: Ints) -> None:
        """Some may be gone already."""
        positions = self._positions[vertices]
        self.columns.drop(positions := positions[positions >= 0])
        self._positions[vertices], self.size = -1, self.size - len(positions)
        if self.size < COMPACT_AT * len(self._vertices):
            self._build(self._vertices[self._positions[self._vertices] >= 0])

    def _build(self, vertices: Ints) -> None:
        self._vertices, self.size, self.columns = vertices, len(vertices), self._strings.columns(vertices)
        self._positions[vertices] = np.arange(len(vertices), dtype=np.int32)
