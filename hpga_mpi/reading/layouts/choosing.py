"""Read it, or ask. A table is read if one layout plainly fits, and else refused with the options for those that could.

A layout is a module. It says what it `MEANS`, and names its `FIELDS` in the order of `--columns`. `recognize` gives its
columns if the table plainly has it, `candidates` gives all that could be meant, and `read` makes the graph.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from types import ModuleType
from typing import Any

from msgspec import structs

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.reading.layouts import (
    adjacency,
    clues,
    edgelist,
    enrollments,
    groups,
    neighbors,
    points,
    roster,
    shapes,
    ticks,
)
from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.fields import NOTE, find_columns, headings_among
from hpga_mpi.reading.tabular.heading import find_header, is_in_doubt, looks_like_a_value
from hpga_mpi.reading.tabular.table import REST, Columns, Table, cells_at

LAYOUTS: dict[str, ModuleType] = {
    "polygons": shapes, "adjacency": adjacency, "ticks": ticks, "roster": roster, "neighbors": neighbors,
    "groups": groups, "enrollments": enrollments, "edgelist": edgelist, "points": points,
}  # fmt: skip
MOST_OFFERS, MOST_OF_A_LAYOUT, SHOWN_ROWS = 8, 3, 5


def read(table: Table, options: Reading) -> Graph:
    options = _with_fields(options, table)
    if missing := (options.missing or "").strip():
        table = table.changed(lambda cells: ["" if cell == missing else cell for cell in cells])
    if not table.sample:
        raise table.error(1, "the file holds no edges. Check that it is the right file.")
    if options.header is not None:
        table = replace(table, has_header=options.header)
    names = [*(options.columns or ()), *filter(None, [options.weight]), *options.fields.get(f"graph.{NOTE}", ())]
    table = find_header(table, clues.is_heading, looks_like_a_value, headings_among(names))
    tables = [table]
    if options.format not in ("adjacency", "ticks") and is_in_doubt(table) and not adjacency.recognize(table):
        tables.append(table.below(table.start + 1, table.body[0]))
    possible = [(each, *found) for each in tables for found in _plain(each, options) or _possible(each, options)]
    if len(possible) != 1 or not (options.format or _plain(possible[0][0], options)):
        raise _refusal(tables, possible, options)
    table, name, columns = possible[0]
    graph: Graph = LAYOUTS[name].read(table, columns, options)
    are_equal_by_chance = graph.num_loops and not graph.num_edges and table.header and table.width > 2
    if are_equal_by_chance and not (options.format or options.columns):
        raise _refusal(tables, [(table, *each) for each in _possible(table, options)], options)
    graph.format, graph.guesses = name, table.guesses
    for text in sorted(words.MISSING.intersection(graph.names.values)) if isinstance(graph.names.values, list) else ():
        if not options.exact_labels:
            answers = [("it stands for no value", table.options(missing=text))]
            answers.append(("it is a label", table.options(exact_labels=True)))
            raise table.question(f"{quote(text)} would be a vertex.", answers)
    return graph


def _with_fields(options: Reading, table: Table) -> Reading:
    """The graph's fields, and the options that only one layout has, say which layout is meant."""
    named = {key.removeprefix("graph."): each for key, each in options.fields.items() if key.startswith("graph.")}
    weight = named.pop("weight", [options.weight])[0]
    layout = options.format or ("edgelist" if weight else "points" if options.radius is not None else None)
    if weight and layout != "edgelist":
        raise table.error(1, f"--weight is for edge lists, but this is read as {layout}. Leave it out.")
    if not named.keys() - {NOTE}:
        return structs.replace(options, format=layout, weight=weight)
    for name in [layout] if layout else LAYOUTS:
        if len(fields := [each for each in LAYOUTS[name].FIELDS if each in named]) == len(named.keys() - {NOTE}):
            columns = tuple(column for each in fields for column in named[each])
            return structs.replace(options, format=name, weight=weight, columns=columns)
    known = "; ".join(f"{', '.join(each.FIELDS)} for {name}" for name, each in LAYOUTS.items() if each.FIELDS)
    raise table.error(1, f"--field must name all of one layout's fields: {known}.")


def _visible(table: Table, options: Reading) -> tuple[Table, Columns]:
    """The table with only the user's columns, or without the weights and notes. Also where those columns stood."""
    hidden = find_columns(table, [*filter(None, [options.weight]), *options.fields.get(f"graph.{NOTE}", ())])
    if not hidden and not options.columns:
        return table, range(REST)
    kept = find_columns(table, options.columns or ()) or [at for at in range(table.width) if at not in hidden]
    sample = [(line, cells_at(cells, kept)) for line, cells in table.sample]
    return replace(table, sample=sample, header=cells_at(table.header, kept) if table.header else []), kept


def _among(kept: Columns, columns: Columns) -> Columns:
    return kept[columns.start : columns.stop] if isinstance(columns, range) else [kept[at] for at in columns]


def _plain(table: Table, options: Reading) -> list[tuple[str, Columns]]:
    """The first layout that plainly fits, if any does."""
    if options.format in (None, "polygons") and (columns := shapes.recognize(table)):
        return [("polygons", columns)]
    visible, kept = _visible(table, options)
    if options.format and options.columns:
        return [(options.format, kept)]
    for name in [options.format] if options.format else LAYOUTS:
        if (LAYOUTS[name].FIELDS or not options.columns) and (columns := LAYOUTS[name].recognize(visible)):
            return [(name, kept if options.columns else _among(kept, columns))]
    return []


def _possible(table: Table, options: Reading) -> Iterator[tuple[str, Columns]]:
    visible, kept = _visible(table, options)
    for name in [options.format] if options.format else reversed(LAYOUTS):
        found = list(LAYOUTS[name].candidates(visible, is_named=bool(options.format)))[:MOST_OF_A_LAYOUT]
        for columns in found if not options.columns else found[:1] if LAYOUTS[name].FIELDS else ():
            if isinstance(columns, range) or max(columns) < len(kept):
                yield name, kept if options.columns else _among(kept, columns)


def _refusal(tables: list[Table], possible: list[tuple[Table, str, Columns]], options: Reading) -> InputError:
    """It offers each graph that the table could mean once, as its first rows show it."""
    offers: dict[object, tuple[str, str]] = {}
    for table, name, columns in possible:
        says: dict[str, Any] = {"format": name}
        if LAYOUTS[name].FIELDS:
            says["columns"] = _spell_columns(table, columns)
        if tables[1:]:
            says["header"] = bool(table.header)
        start = table if name == "adjacency" else replace(table, is_whole=True, read_numbers=Table.read_numbers)
        with suppress(InputError):
            graph = LAYOUTS[name].read(start, columns, structs.replace(options, format=name, columns=("",)))
            meaning = f"{LAYOUTS[name].MEANS} ({graph.first_edges})"
            if graph.num_edges and not _would_color_values(table, name, columns):
                edges = graph.num_edges if graph.num_edges > 10**5 else frozenset(map(frozenset, graph.edges()))
                shape = frozenset(graph.labels), edges
                offers.setdefault(shape, (meaning, table.options(**says)))
    table, answers = tables[0], [*_other_uses(tables[-1]), *list(offers.values())[:MOST_OFFERS]]
    verdict = "this can be read in several ways" if offers else "this fits no layout of a graph"
    rows = ("    " + " | ".join(quote(cell)[1:-1] for cell in cells[:12]) for _, cells in table.sample[:SHOWN_ROWS])
    advice = "  Name its --format, --columns or --delimiter (see docs/formats.md), or save it as a source,target table."
    return table.question("\n".join([f"{verdict}. It starts:", *rows, advice]), answers)


def _spell_columns(table: Table, columns: Columns) -> str:
    first, last = (at + 1 + table.left for at in (columns[0], columns[-1]))
    if len(columns) > 5 and last - first == len(columns) - 1:
        return f"{first}-{last if last < REST else ''}"
    return ",".join(map(table.spell_column, columns))


def _would_color_values(table: Table, name: str, columns: Columns) -> bool:
    labels = (at for at in range(table.width) if at in columns and name not in ("adjacency", "ticks"))
    return edgelist.is_prose(table) or any(
        clues.holds_operators(table, at) or clues.holds_measurements(table, at) for at in labels
    )


def _other_uses(table: Table) -> Iterator[tuple[str, str]]:
    """What a table may be meant for that needs more than a layout."""
    if edgelist.is_dimacs_body(table) and table.unit == "line":
        yield "these are DIMACS's edges without their `p edge` line", "--format dimacs"
    if any(clues.holds_operators(table, at) for at in range(min(table.width, clues.MOST_COLUMNS))):
        yield "each row says how far apart two colors must be", "save it as source,target,rule,gap, for --pairs"
    shared = [at for at in range(1, table.width) if len(table.values[at]) < len(table.cells[at])]
    shared = [at for at in shared if not clues.is_numeric(table, at) and not clues.share_labels(table, 0, at)]
    if table.header and shared and clues.is_unique(table, 0) and not table.is_object:
        columns = _spell_columns(table, shared)
        yield (
            "each row is an exam or a lesson, and those that share a value must differ",
            f"give it as --vertices, with {table.options(resources=columns)}",
        )
    for text in sorted(words.MISSING.intersection(set().union(*table.values)))[:1]:
        yield f"{quote(text)} stands for no value", f"add {table.options(missing=text)}"
    if axes := points.coordinates(table):
        yield f"{table.describe(axes)} are coordinates", f"add {table.options(radius='R')}, with your distance for R"
