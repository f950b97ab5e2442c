"""From the files and objects that a user names to one checked graph and its rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from msgspec import structs

from hpga_mpi.formats import reading
from hpga_mpi.formats.color_table import entries_of, read_entries
from hpga_mpi.model.entries import Column, Entry
from hpga_mpi.model.graph import Graph, Pattern
from hpga_mpi.model.settings import Demands
from hpga_mpi.presolve import variants
from hpga_mpi.rules.book import Rulebook, is_plain

MATRIX_VARIANTS = ("columns", "rows")
Tables = Mapping[str, Any]  # Python objects, by the key of the file that each stands for.
Warn = Callable[[str], None]


class _Request:
    def __init__(self, graph: Graph, demands: Demands, warn: Warn, *, only_checks: bool) -> None:
        self.is_plain, self.only_checks = is_plain(demands), only_checks
        self._graph, self._demands, self._warn = graph, demands, warn

    def value(self, key: str) -> Any:
        return self._demands.rules.get(key)

    def entries(self, key: str, column: Column) -> list[Entry]:
        if not isinstance(table := self.value(key), str):
            return list(entries_of(table, key, column))
        if not (found := list(read_entries(Path(table), self._graph.names, column))):
            self._warn(f"{table} has no rows")
        return found


def with_tables(demands: Demands, tables: Tables) -> Demands:
    return structs.replace(demands, rules={**demands.rules, **tables})


def read_inputs(source: Path | Graph | Pattern, demands: Demands, warn: Warn, *, only_checks: bool = False) -> Rulebook:
    graph = _read_graph(source, demands)
    for warning in graph.warnings:
        warn(warning)
    return Rulebook(graph, demands, _Request(graph, demands, warn, only_checks=only_checks))


def _read_graph(source: Path | Graph | Pattern, demands: Demands) -> Graph:
    if isinstance(source, Path):
        source = (reading.read_matrix if demands.variant in MATRIX_VARIANTS else reading.read)(source, demands)
    if isinstance(source, Pattern):
        return variants.of_matrix(source, demands.variant or "")
    return variants.of_graph(source, demands.variant) if demands.variant else source
