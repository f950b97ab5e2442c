"""What a result says of rules: the objective, the timetable, the files beside the coloring, or why there is none."""

from __future__ import annotations

from itertools import islice

import numpy as np

from hpga_mpi.formats.color_table import format_coloring
from hpga_mpi.formats.polygons import format_geojson
from hpga_mpi.formats.tables import format_rows
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.presolve.ruled import RuledBounds
from hpga_mpi.proofs.rules import Exhaustive, Oversize, Seats, UnequalSeats
from hpga_mpi.rules.book import Rulebook
from hpga_mpi.store.records import ObjectiveRecord, TimetableRecord
from hpga_mpi.store.run_files import COLORING, MAP

MOST_LOADS = 10_000
MOST_NAMED = 12


def coloring_files(book: Rulebook, colors: Ints) -> dict[str, bytes]:
    files, palette = {COLORING: format_coloring(book.graph.names, colors, book.palette)}, book.palette
    if (
        book.objective
        and book.compiled
        and book.compiled.cost
        and (rows := book.objective.listing(book.coloring(colors)))
    ):
        files[f"{book.compiled.cost.name}.csv"] = format_rows(rows)
    if book.graph.shapes:
        more = [dict(zip(palette.header, row, strict=True)) for row in palette.rows] if palette else []
        files[MAP] = format_geojson(book.graph, colors.tolist(), lambda color: more[color] if more else {})
    return files


def describe_objective(ruled: RuledBounds) -> ObjectiveRecord | None:
    if not (objective := ruled.rules.cost):
        return None
    value = None if ruled.colors is None else ruled.value
    return ObjectiveRecord(objective.name, value, ruled.is_lowest, ruled.least_value)


def describe_timetable(book: Rulebook, colors: Ints) -> TimetableRecord | None:
    graph, rules, coloring = book.graph, book.compiled, book.coloring(colors)
    k = coloring.num_colors
    if (graph.sizes is None and not rules) or k > MOST_LOADS:
        return None
    apart = np.zeros(3, np.int64)
    for members, students in graph.groups:
        # Each student's colors, on a stretch of the number line of their own.
        points = (np.sort(colors[members]) + (k + len(apart)) * np.arange(len(members))[:, None]).ravel()
        for gap in range(1, len(apart) + 1):
            is_met = points[np.searchsorted(points[:-1], points + gap)] == points + gap
            apart[gap - 1] += students[is_met.reshape(members.shape).any(axis=1)].sum()
    record = TimetableRecord(coloring.loads.tolist(), rules.capacity if rules else None, graph.students, apart.tolist())
    if rules and rules.capacities is not None:
        record.capacity, record.capacities = (
            None,
            [each if each < 2**62 else None for each in rules.capacities[:k].tolist()],
        )
    if graph.groups and book.palette and (days := book.palette.column("day")):
        record.students_by_day, record.students_on_one_day = _count_doubles(graph, days, colors)
    return record


def _count_doubles(graph: Graph, days: list[str], colors: Ints) -> tuple[dict[str, int], int]:
    """The students with two exams on each day, and on any."""
    names, day_of = np.unique(days, return_inverse=True)
    by_day, total = np.zeros(len(names), np.int64), 0
    for members, students in graph.groups:
        own = np.sort(day_of[colors[members]])
        is_second = (own[:, 1:] == own[:, :-1]) & (names[own[:, 1:]] != "")
        total += int(students[is_second.any(axis=1)].sum())
        is_second[:, 1:] &= ~is_second[:, :-1] | (own[:, 2:] != own[:, :-2])
        np.add.at(by_day, own[:, 1:][is_second], students[np.nonzero(is_second)[0]])
    return {name: many for name, many in zip(names.tolist(), by_day.tolist(), strict=True) if name}, total


def describe_failure(ruled: RuledBounds) -> str | None:
    if ruled.colors is not None:
        return None
    rules, certificate = ruled.rules, ruled.certificate
    more_may_help = ruled.most_colors < rules.enough_colors and ruled.fewest_colors <= rules.enough_colors
    within = f" with {count(ruled.most_colors, 'color')}" * (more_may_help or bool(rules.cost or rules.palette_size))
    advice = "Raise --colors or loosen a rule" if more_may_help else "Loosen a rule"
    advice = "Add colors to the palette, or loosen a rule" if rules.palette_size == ruled.most_colors else advice
    is_not_edges = isinstance(certificate, Oversize | Seats | UnequalSeats) or len(certificate.vertices) == 1
    if not (rules.permits_clashes or is_not_edges or not rules.graph.num_edges):
        advice += f", or use {'--colors K ' * (not within)}--minimize clashes for the fewest clashes"
    if not ruled.is_impossible:
        return (
            f"no coloring that keeps the rules{within} was found in time, but it is not proven that there is none. "
            f"Allow more time. {advice}."
        )
    cause = "every way to color it was tried" if isinstance(certificate, Exhaustive) else certificate.explain()
    if named := list(map(quote, ruled.book.graph.names.take(certificate.vertices[:MOST_NAMED]))):
        cause += f": {', '.join(named)}{' and more' * (len(certificate.vertices) > MOST_NAMED)}"
    if rows := list(islice(ruled.book.rows_among(certificate.vertices), MOST_NAMED + 1)):
        cause += f". Their rules are {'; '.join(rows[:MOST_NAMED])}{'; and more' * (len(rows) > MOST_NAMED)}"
    return f"it is proven that the rules cannot be kept{within}, because {cause}. {advice}."
