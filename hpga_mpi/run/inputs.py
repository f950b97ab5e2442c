"""From the files and objects that a user names to one checked graph and its rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hpga_mpi.formats import reading
from hpga_mpi.formats.color_table import COLOR, SIZE, Column, Entry, entries_of, place, read_entries
from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints, Longs
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph, Pattern
from hpga_mpi.model.objectives import Objective
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.rules import MOST_COLORS, Rules
from hpga_mpi.model.settings import Demands
from hpga_mpi.model.verify import clashing_edges, describe_clash
from hpga_mpi.presolve import variants

TABLES = ("fixed", "sizes", "allowed")
MATRIX_VARIANTS = ("columns", "rows")
Tables = Mapping[str, Mapping[Any, Any]]  # By key, in place of its file.
Warn = Callable[[str], None]


class Inputs(NamedTuple):
    graph: Graph
    fixed: Ints | None  # For plain coloring. The rules hold them too.
    rules: Rules | None


def read_inputs(source: Path | Graph | Pattern, demands: Demands, tables: Tables, warn: Warn) -> Inputs:
    graph = _read_graph(source, demands)
    for warning in graph.warnings:
        warn(warning)
    is_ruled = demands.has_rules or "allowed" in tables

    def entries(key: str, column: Column) -> list[Entry]:
        if not (path := getattr(demands, key)):
            return list(entries_of(tables.get(key, {}), key, column))
        if not (found := list(read_entries(Path(path), graph.names, column))):
            warn(f"{path} {'fixes no colors' if key == 'fixed' else 'has no rows'}")
        return found

    if sizes := entries("sizes", SIZE):
        given = _place(sizes, graph, "size", "sizes")
        graph = graph.with_sizes(np.where(given >= 0, given, _sizes_of(graph)))
    color = COLOR._replace(limit=MOST_COLORS) if is_ruled else COLOR
    fixed_entries = entries("fixed", color)
    fixed = _place(fixed_entries, graph, "color", "fixed colors") if fixed_entries else None
    if demands.minimize == "clashes":
        fixed = None
    if fixed is not None and len(clashes := clashing_edges(graph, fixed)):
        where = [entry.where for entry in fixed_entries if graph.names.find(entry.label) in clashes[0]][-1]
        raise InputError(f"{where}: {describe_clash(graph, fixed, clashes[0])}. Mend the fixed colors.")
    if not is_ruled:
        return Inputs(graph, fixed, None)
    allowed = _allowed_lists(graph, entries("allowed", color._replace(repeats=True)), fixed_entries)
    objective = None
    if demands.minimize and demands.colors:
        _check_objective_fits(graph, demands.colors)
        objective = Objective.named(demands.minimize, graph, demands.colors, demands.proximity_costs)
    rules = Rules(graph.adjacency, _sizes_of(graph), *allowed, demands.capacity, demands.equitable, objective)
    return Inputs(graph, fixed, rules)


def _read_graph(source: Path | Graph | Pattern, demands: Demands) -> Graph:
    if isinstance(source, Path):
        source = (reading.read_matrix if demands.variant in MATRIX_VARIANTS else reading.read)(source, demands)
    if isinstance(source, Pattern):
        return variants.of_matrix(source, demands.variant or "")
    return variants.of_graph(source, demands.variant) if demands.variant else source


def _sizes_of(graph: Graph) -> Longs:
    return np.ones(graph.num_vertices, np.int64) if graph.sizes is None else graph.sizes


def _place(entries: list[Entry], graph: Graph, noun: str, what: str) -> Ints:
    numbers, faults = place(entries, graph.names, noun)
    if faults:
        raise InputError(f"{faults[0]}. Mend the {what}.")
    return numbers


def _allowed_lists(graph: Graph, allowed: list[Entry], fixed: list[Entry]) -> tuple[Longs, Ints]:
    lists: dict[int, set[int]] = {}
    for entries, is_fixed in ((allowed, False), (fixed, True)):
        for where, label, color in entries:
            if (vertex := graph.names.find(label)) is None:
                raise InputError(f"{where}: {quote(label)} is not a vertex of the graph. Mend the allowed colors.")
            if is_fixed and color not in lists.pop(vertex, {color}):
                raise InputError(f"{where}: {quote(label)} is fixed to {color}, which it is not allowed. Mend one.")
            lists.setdefault(vertex, set()).add(color)
    lengths = np.zeros(graph.num_vertices + 1, np.int64)
    lengths[1:][list(lists)] = list(map(len, lists.values()))
    return np.cumsum(lengths), np.array([color for v in sorted(lists) for color in sorted(lists[v])], np.int32)


def _check_objective_fits(graph: Graph, num_colors: int) -> None:
    """Each rank holds a number for each vertex and color, and floats count a vertex's neighbors exactly."""
    most = min(MOST_COLORS, limits.memory_for_each_rank() // 8 // max(1, graph.num_vertices))
    if num_colors > most:
        raise InputError(f"--colors {num_colors} is over the limit of {most:,} for --minimize on this graph. Lower it.")
    if graph.adjacency.degrees.max(initial=0) >= 2**23:
        raise InputError(f"{graph.name}: --minimize takes at most {2**23 - 1:,} neighbors a vertex. Leave it out.")
