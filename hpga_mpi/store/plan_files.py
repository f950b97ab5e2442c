"""The files that show a plan: writing coloring.csv and those beside it, and reading a plan back from them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.columns import Seat
from hpga_mpi.problem.entries import COLOR, SIZE, VERTEX, Field, Records, room_field, spread
from hpga_mpi.problem.plans import Rooms
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.problem.rules.terms import TERMS
from hpga_mpi.reading.csv_output import format_coloring, format_rows
from hpga_mpi.reading.polygons import format_geojson

COLORING, SEATING, STUDENTS, MAP = "coloring.csv", "seating.csv", "students.csv", "coloring.geojson"
SOLUTION = "solution.txt"


def all_names() -> list[str]:
    """Of the files that a plan may have beside coloring.csv."""
    return [SEATING, STUDENTS, MAP, SOLUTION, *filter(None, (term.listing_file for term in TERMS.values()))]


def names_for(book: Rulebook) -> list[str]:
    """Of the files that a plan for this problem has."""
    graph, terms = book.graph, book.objective.terms.values() if book.objective else ()
    optional = {SEATING: book.columns.has_rooms, STUDENTS: _has_students(book), MAP: graph.shapes}
    optional[SOLUTION] = any(bundle.write_answer for bundle in graph.bundles.values())
    return [COLORING, *filter(optional.get, optional), *filter(None, (term.listing_file for term in terms))]


def _has_students(book: Rulebook) -> bool:
    return bool(book.graph.enrolled and (book.palette or book.columns.has_rooms))


def plan_files(book: Rulebook, plan: Ints) -> dict[str, bytes]:
    """coloring.csv comes first."""
    graph, palette, coloring = book.graph, book.palette, book.coloring(plan)
    if book.owners is None and not any(book.columns[1:]):
        files = {COLORING: format_coloring(graph.names, plan)}
    else:
        colors, seats = book.labeled(plan)
        files = {COLORING: format_rows(book.columns.rows(colors, seats))}
        if book.columns.has_rooms:
            rows = ((*(label if graph.names.heading[1:] else [label]), *rest) for label, *rest in seats)
            files[SEATING] = format_rows([(*graph.names.heading, *Seat._fields[1:]), *rows])
    for term in book.objective.terms.values() if book.objective else ():
        if term.listing_file:
            files[term.listing_file] = format_rows(term.listing(coloring))
    for bundle in graph.bundles.values():
        files |= bundle.write_answer(coloring.colors, coloring.seats) if bundle.write_answer else {}
    if graph.shapes and book.owners is None:
        more = [dict(zip(palette.header, row, strict=True)) for row in palette.rows] if palette else []
        files[MAP] = format_geojson(graph, coloring.colors.tolist(), lambda color: more[color] if more else {})
    return files


def students_file(book: Rulebook, plan: Ints) -> dict[str, bytes]:
    """Each student's own timetable, if there is one. The students of a split exam fill its rooms in turn."""
    if not _has_students(book):
        return {}
    coloring = book.coloring(plan)
    header, *rows = book.columns.rows(*book.labeled(plan))
    sittings, rooms = defaultdict[int, list[Any]](list), defaultdict[int, list[str]](list)
    for vertex, row in zip(coloring.owners.tolist(), rows, strict=True):
        sittings[vertex].append(_with_own_length(header, row, int(book.minutes[vertex])))
    for vertex, room, size in coloring.seats.tolist():
        rooms[vertex] += [book.room_names[room]] * max(1, min(size, len(book.graph.enrolled)))
    at = len(header) - len(book.columns.details.header if book.columns.details else ()) - 1

    def rows_of(student: str, vertices: tuple[int, ...]) -> Iterator[tuple[object, ...]]:
        for vertex, row in sorted(((v, each) for v in vertices for each in sittings[v]), key=lambda pair: pair[1][1:2]):
            room = (rooms[vertex].pop() if rooms[vertex][1:] else rooms[vertex][0]) if rooms else row[at]
            yield student, *row[:at], room, *row[at + 1 :]

    return {
        STUDENTS: format_rows([("student", *header), *(row for each in book.graph.enrolled for row in rows_of(*each))])
    }


def _with_own_length(header: Sequence[object], row: Sequence[object], minutes: int) -> list[object]:
    """An exam may be shorter than its period."""
    from hpga_mpi.reading.tabular.values import split_moment

    cells = dict(zip((str(name).casefold() for name in header), row, strict=True))
    if minutes >= 0 and "duration" in cells:
        cells["duration"] = minutes
    if minutes >= 0 and "end" in cells and (moment := split_moment(str(cells.get("start")))):
        cells["end"] = "{:02}:{:02}".format(*divmod(moment[1] + minutes, 60))
    return list(cells.values())


def _read_colors(path: Path, book: Rulebook, more: Sequence[Field]) -> Records:
    """Rows that name no vertex are kept aside."""
    from hpga_mpi.reading.rule_tables import open_table
    from hpga_mpi.reading.tabular.records import RecordReader

    table = open_table(path, "coloring", fields := (VERTEX, COLOR, *more))
    return RecordReader(table, "coloring", fields, {}, book.graph.names, book.color_names).read(keeps_strays=True)


def read_plan(path: Path, book: Rulebook) -> tuple[Ints, list[str]]:
    """The plan, with -1 for a missing color, and the rows that name no vertex or contradict another."""
    labels, rooms = book.graph.names, book.compiled.rooms
    records = _read_colors(path, book, [room_field(book.room_names)] if rooms else [])
    if book.owners is not None:
        plan, faults = _fill_slots(records, book)
    else:
        plan, faults = spread(records, labels, "color")
    if rooms:
        plan = rooms.plan_of(plan, _read_seats(path, book, rooms, records, plan, faults))
    return plan, [*records.stray_rows(), *faults]


def _turns(vertices: Ints) -> Ints:
    """For each row, how many rows of its vertex come before it."""
    order = np.argsort(vertices, kind="stable")
    turns: Ints = (np.arange(len(order)) - np.searchsorted(vertices[order], vertices[order]))[np.argsort(order)]
    return turns


def _fill_slots(records: Records, book: Rulebook) -> tuple[Ints, list[str]]:
    assert book.owners is not None
    vertices, colors = records["vertex"], records["color"]
    starts = np.searchsorted(book.owners, np.arange(book.graph.num_vertices + 1))
    at, plan = starts[vertices] + _turns(vertices), np.full(len(book.owners), -1, np.int32)
    fits = at < starts[vertices + 1]
    plan[at[fits]] = colors[fits]
    return plan, [_fault(records, row, book, "has more colors than its demand") for row in np.flatnonzero(~fits)]


def _read_seats(path: Path, book: Rulebook, rooms: Rooms, given: Records, colors: Ints, faults: list[str]) -> Ints:
    """From the seating.csv beside a coloring.csv, or else from the table's own rooms."""
    vertices, named = given["vertex"], given["room"]
    if path.name != COLORING or not path.with_name(SEATING).exists():
        is_seat = (named >= 0) & (_turns(vertices) == 0)
        return np.array(np.column_stack([vertices, named, book.graph.sizes_or_ones[vertices]])[is_seat], np.int32)
    more = [each._replace(is_optional=False) for each in (room_field(book.room_names), SIZE)]
    records = _read_colors(path.with_name(SEATING), book, more)
    seats = np.column_stack([records[name] for name in ("vertex", "room", "size")])
    fits = _turns(records["vertex"]) < rooms.parts[records["vertex"]]
    faults += records.stray_rows()
    faults += [_fault(records, row, book, "is split over more rooms than it may be") for row in np.flatnonzero(~fits)]
    for row in np.flatnonzero(records["color"] != colors[seats[:, 0]]):
        faults.append(_fault(records, row, book, f"has another color in {COLORING}"))
    is_seated = np.isin(vertices * len(book.room_names) + named, seats[:, 0] * len(book.room_names) + seats[:, 1])
    faults += [
        _fault(given, row, book, f"has another room in {SEATING}") for row in np.flatnonzero(~is_seated | (named < 0))
    ]
    return np.array(seats[fits], np.int32)


def _fault(records: Records, row: Any, book: Rulebook, what: str) -> str:
    return f"{records.where(int(row))}: {quote(book.graph.names.take([records['vertex'][row]])[0])} {what}"
