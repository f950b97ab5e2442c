"""Genetic Modification: individuals engineered along the DVOGCP ordering (Section 4.5)."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from hpga_mpi._ext import modification
from hpga_mpi.problem.adjacency import Adjacency, Ints

_orderings: WeakKeyDictionary[Adjacency, Ints] = WeakKeyDictionary()


def modified_colorings(graph: Adjacency, num_colors: int, count: int, seed: int) -> Ints:
    if graph not in _orderings:
        _orderings[graph] = modification.dvogcp(graph)
    return modification.genetic_modification(graph, _orderings[graph], num_colors, count, seed)


def work_per_coloring(graph: Adjacency, num_colors: int) -> int:
    return graph.pass_work + graph.num_vertices * num_colors // 2
