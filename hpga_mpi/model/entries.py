"""The rows of a table that gives vertices numbers, wherever it came from."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote

MAX_COLOR = 2**30


class Column(NamedTuple):
    """What a table gives each vertex."""

    names: tuple[str, ...]  # Its own, and then others that a header may use.
    limit: int = MAX_COLOR
    repeats: bool = False  # Whether a vertex may have several.


COLOR = Column(("color", "colour", "period", "slot"))
SIZE = Column(("size", "students", "seats", "weight"))


class Entry(NamedTuple):
    where: str
    label: Any
    number: int


class Placed(NamedTuple):
    colors: Ints  # -1 where no entry names the vertex
    faults: list[str]


def place(entries: Iterable[Entry], labels: Labels, noun: str = "color") -> Placed:
    """Put the entries' numbers on their vertices, and list those that name none or contradict another."""
    colors = np.full(len(labels), -1, np.int32)
    faults = []
    for where, label, color in entries:
        vertex = labels.find(label)
        if vertex is None:
            faults.append(f"{where}: {quote(label)} is not a vertex of the graph")
        elif colors[vertex] not in (-1, color):
            faults.append(f"{where}: {quote(label)} gets {noun} {color}, but already has {noun} {colors[vertex]}")
        else:
            colors[vertex] = color
    return Placed(colors, faults)
