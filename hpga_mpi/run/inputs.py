"""From the files and objects that a user names to one checked graph and its rules."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec import structs

from hpga_mpi.formats import reading
from hpga_mpi.formats.rule_sources import Rows, rows_of
from hpga_mpi.model.entries import Records
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph, Pattern
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.settings import CommonSettings, Demands
from hpga_mpi.presolve import variants
from hpga_mpi.rules import all_options
from hpga_mpi.rules.book import Rulebook, is_plain, rules_asked
from hpga_mpi.rules.draft import Draft

if TYPE_CHECKING:
    from hpga_mpi.formats.rule_table import TableReader

MATRIX_VARIANTS = ("columns", "rows")
Tables = Mapping[str, Any]  # Python objects, by the key of the file that each stands for.
Warn = Callable[[str], None]


class _Request:
    """It collects what its tables left unused or open."""

    def __init__(self, given: Mapping[str, Any], demands: Demands, warn: Warn, *, only_checks: bool) -> None:
        self.is_plain, self.only_checks = True, only_checks
        self.unused: list[str] = []
        self.guesses: list[str] = []
        self._given, self._warn = {"colors": demands.colors, "minimize": demands.minimize, **given}, warn
        self._rows: dict[str, Rows] = {}

    def value(self, key: str) -> Any:
        return self._given.get(key)

    def is_a_file(self, key: str) -> bool:
        return isinstance(self._given[key], str)

    def reader(self, key: str, labels: Labels | None, draft: Draft | None = None) -> TableReader:
        from hpga_mpi.formats.rule_table import TableReader

        fields, palette = all_options()[key].fields, draft.palette if draft else None
        if palette and all_options()[key].binds:
            fields = tuple(each._replace(limit=len(palette.rows)) if each.kind == "color" else each for each in fields)
        return TableReader(self._rows_of(key), fields, labels, palette.names if palette else ())

    def records(self, key: str, draft: Draft, *, keeps_strays: bool = False) -> Records:
        reader = self.reader(key, draft.graph.names, draft)
        records = reader.read(keeps_strays=keeps_strays)
        self.unused += reader.unused
        for guess in reader.guesses:
            self.note_guess(guess)
        if not (len(records) or records.strays) and self.is_a_file(key):
            self._warn(f"{self._given[key]} has no rows")
        return records

    def cells(self, key: str) -> list[tuple[str, list[str]]]:
        rows = self._rows_of(key)
        return [(rows.place(line), cells) for line, cells in zip(rows.lines, rows.cells, strict=True)]

    def note_guess(self, warning: str) -> None:
        self.guesses.append(warning)

    def leave_out(self, what: str, warning: str = "") -> None:
        self.unused.append(what)
        if warning:
            self._warn(warning)

    def _rows_of(self, key: str) -> Rows:
        if key not in self._rows:
            fields = all_options()[key].fields
            self._rows[key] = rows_of(self._given[key], key, splits_keys=len(fields) > 2, is_by_color=not fields)
        return self._rows[key]


def with_tables(demands: Demands, tables: Tables) -> Demands:
    """Also tells the readers whether a rule needs the edges' weights."""
    wants_weights = any(all_options()[key].needs_weights for key in demands.rules)
    return structs.replace(demands, rules={**demands.rules, **tables}, wants_weights=wants_weights)


def needs_graph(demands: Demands) -> bool:
    return not any(rule.is_a_graph for rule in rules_asked(demands.rules))


def read_inputs(
    source: Path | Graph | Pattern | None, demands: Demands, warn: Warn, *, only_checks: bool = False
) -> Rulebook:
    demands = with_tables(demands, {})
    request = _Request(demands.rules, demands, warn, only_checks=only_checks)
    graph = copy.copy(_from_tables(request, demands) if source is None else _read_graph(source, demands))
    graph.listed = None
    for warning in graph.warnings:
        warn(warning)
    implied = {key: value for key, value in graph.implied.items() if value is not True or key not in demands.rules}
    own = _Request(implied, structs.replace(demands, colors=None), warn, only_checks=only_checks)
    own.is_plain = request.is_plain = is_plain(demands, implied)
    if isinstance(demands, CommonSettings) and not (demands.choices.takes_rules or request.is_plain):
        raise InputError(f"the {demands.preset} preset has no rules, but {graph.name} states some. Leave out --preset.")
    book = Rulebook(graph, demands, [(implied, own), (demands.rules, request)])
    book.graph.unused = [*graph.unused, *own.unused, *request.unused]
    book.graph.guesses = [*graph.guesses, *request.guesses]
    for guess in book.graph.guesses:
        warn(guess)
    return book


def _from_tables(request: _Request, demands: Demands) -> Graph:
    """It has no edges, and the vertices that the rules' tables name."""
    if demands.variant:
        raise InputError("--variant needs a graph. Name one, or leave it out.")
    rules = sorted(rules_asked(demands.rules), key=lambda rule: not rule.is_a_graph)
    keys = [option.key for rule in rules for option in rule.options if option.fields and option.binds]
    labels = dict.fromkeys(label for key in keys for label in request.reader(key, None).labels())
    graph = Graph(Labels(list(labels)), np.empty((0, 2), np.int32))
    graph.name = reading.graph_name(Path(demands.rules[keys[0]])) if request.is_a_file(keys[0]) else keys[0]
    graph.warnings += reading.lookalike_warnings((label for label in labels if isinstance(label, str)), graph.name)
    graph.format, graph.layout = keys[0], "the vertices that the tables name"
    return graph


def _read_graph(source: Path | Graph | Pattern, demands: Demands) -> Graph:
    if isinstance(source, Path):
        source = (reading.read_matrix if demands.variant in MATRIX_VARIANTS else reading.read)(source, demands)
    if isinstance(source, Pattern):
        return variants.of_matrix(source, demands.variant or "")
    return variants.of_graph(source, demands.variant, keeps_repeats=demands.keep_repeats) if demands.variant else source
