"""What is said of a table's readings: the options that select each, ready to paste."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec import structs

from hpga_mpi.formats.tabular import clues, words
from hpga_mpi.formats.tabular.table import Proposal, Table, View
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading

SHOWN_ROWS = 5


class Offer(NamedTuple):
    options: str
    meaning: str
    graph: Graph  # What those options made of the table, or of its first rows.
    is_whole: bool = True


def _spell(key: str, value: Any, *, is_object: bool) -> str:
    if is_object:
        return f"{key}={list(value) if isinstance(value, tuple) else value!r}"
    if isinstance(value, bool):
        return f"--{key}" if value else f"--no-{key}"
    if key == "sheet" and isinstance(value, tuple):
        return " ".join(flag(key, name) for name in value)
    return flag(key, value if isinstance(value, str) else ",".join(value))


def flag(key: str, value: str) -> str:
    return f"--{key}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"


def option(view: View, key: str, value: str | tuple[str, ...] | bool) -> str:
    return _spell(key, value, is_object=view.table.is_object)


def spell(table: Table, options: Reading) -> str:
    given = {key: getattr(options, key) for key in ("format", "columns", "header", "weight", "delimiter", "sheet")}
    parts = (_spell(key, value, is_object=table.is_object) for key, value in given.items() if value is not None)
    return (", " if table.is_object else " ").join(parts)


def _column_names(view: View, columns: tuple[int, ...]) -> tuple[str, ...]:
    """Their names, if those select them and are safe to print, and else their numbers."""
    folded, names = [name.casefold() for name in view.header], tuple(map(view.name, columns))
    are_named = all(
        name and name.isprintable() and "," not in name and folded.count(name.casefold()) == 1
        and (view.table.is_object or not words.is_count(name))
        for name in names
    )  # fmt: skip
    return names if are_named and not view.is_guess else tuple(str(at + 1 + view.table.left) for at in columns)


def column_option(view: View, key: str, columns: tuple[int, ...]) -> str:
    names = _column_names(view, columns)
    return option(view, key, names if key == "columns" else names[0])


def options_for(proposal: Proposal, given: Reading, *, is_header_in_doubt: bool) -> Reading:
    view, columns = proposal.view, proposal.columns
    needs_columns = columns and (columns != (0, 1) or view.width > 2 or view.chosen or proposal.format == "groups")
    has_header = bool(view.header) or (view.skipped > 0 and not view.warnings)
    return structs.replace(
        given,
        format=proposal.format,
        columns=_column_names(view, columns) if needs_columns else None,
        header=has_header if is_header_in_doubt else None,
    )


def listed(offers: list[Offer]) -> Iterator[str]:
    for options, meaning, graph, is_whole in offers:
        sizes = f"{graph.num_vertices} vertices and {graph.num_edges} edges, " if is_whole else "edges "
        yield f"  If {meaning} ({sizes}such as {graph.show_edges()}):"
        yield f"    {options}"


def guess_for(name: str, graph: Graph, own: Offer, rivals: list[Offer]) -> str:
    """Its first line stands alone in the closing summary."""
    vertices = ", ".join(map(quote, graph.names.take(range(min(3, graph.num_vertices)))))
    unused = f" Not used: {'; '.join(graph.unused[:4])}." if graph.unused else ""
    start = (
        f"{name}: guessed that {own.meaning}. So {graph.num_vertices} vertices are colored, such as {vertices}, "
        f"and these must differ: {graph.show_edges()}.{unused}"
    )
    return "\n".join([start, f"  If that is right, say so with {own.options}. Otherwise:", *listed(rivals)])


def refusal(table: Table, offers: list[Offer], hints: list[str], *, is_ambiguous: bool) -> InputError:
    verdict = (
        "this is ambiguous: it can be read in several ways." if is_ambiguous else "this fits no layout of a graph."
    )
    choices = [*(f"  {hint}" for hint in hints), *listed(offers)]
    if clues.is_dimacs_body(View(table)) and table.unit == "line":
        choices[:0] = ["  If these are DIMACS's edges without their `p edge` line:", "    --format dimacs"]
    elif offers and all(len(offer.options.split()) == 2 for offer in offers):
        verdict += f" Use {' or '.join(offer.options for offer in offers)}."
    rows = ("    " + " | ".join(quote(cell)[1:-1] for cell in row.fields[:12]) for row in table.sample[:SHOWN_ROWS])
    end = (
        f"  {'If none of these is meant' if choices else 'If it is a graph'}, choose its format and columns yourself "
        "(see docs/formats.md), or save it as CSV with the columns source and target."
    )
    return table.error(table.sample[0].line, "\n".join([f"{verdict} It starts:", *rows, *choices, end]))
