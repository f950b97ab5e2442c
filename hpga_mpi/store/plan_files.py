"""The files that show a plan: writing coloring.csv and those beside it, and reading a plan back from them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from operator import itemgetter
from pathlib import Path
from typing import Any, cast

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.columns import Seat
from hpga_mpi.problem.entries import COLOR, SIZE, VERTEX, Field, Records, room_field, spread
from hpga_mpi.problem.plans import Rooms
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.problem.rules.terms import TERMS
from hpga_mpi.reading.csv_output import encode_lines, format_coloring, format_line, format_rows, restore
from hpga_mpi.reading.delimited import read_rows
from hpga_mpi.reading.polygons import format_geojson
from hpga_mpi.reading.textfile import TextFile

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
    if book.owners is None and not (any(book.columns[1:]) or book.compiled.leaves_uncolored):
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
    coloring, (colors, seats) = book.coloring(plan), book.labeled(plan)
    header, *rows = book.columns.rows(colors, seats)
    at = len(header) - len(book.columns.details.header if book.columns.details else ()) - 1
    rooms: defaultdict[tuple[Any, int], list[Seat]] = defaultdict(list)
    for seat in seats:
        rooms[seat.vertex, seat.color].append(seat)
    # Each line is written once for all its students.
    sittings: defaultdict[int, list[tuple[Any, Iterator[str]]]] = defaultdict(list)
    labels, width = list(colors), len(book.graph.names.heading)
    for vertex, row in zip(coloring.owners.tolist(), rows, strict=True):
        cells = _with_own_length(header, row, int(book.minutes[vertex]))
        parts = [(seat.room, seat.size) for seat in rooms[labels[vertex], cast(int, row[width])]] or [
            (str(cells[at]), 0)
        ]
        lines = [(format_line([*cells[:at], room, *cells[at + 1 :]]), size) for room, size in parts]
        sittings[vertex].append((row[width], chain(*(repeat(*each) for each in lines), repeat(lines[-1][0]))))
    text = [format_line(["student", *header])]
    for student, vertices in book.graph.enrolled:
        name, own = (
            format_line([student])[:-1],
            sorted((each for v in vertices for each in sittings[v]), key=itemgetter(0)),
        )
        text += [f"{name},{next(turns)}" for _, turns in own]
    return {STUDENTS: encode_lines(text)}


def _with_own_length(header: Sequence[object], row: Sequence[object], minutes: int) -> list[object]:
    """An exam may be shorter than its period."""
    from hpga_mpi.reading.tabular.values import split_moment

    cells = dict(zip((str(name).casefold() for name in header), row, strict=True))
    if minutes >= 0 and "duration" in cells:
        cells["duration"] = minutes
    if minutes >= 0 and "end" in cells and (moment := split_moment(str(cells.get("start")))):
        cells["end"] = "{:02}:{:02}".format(*divmod(moment[1] + minutes, 60))
    return list(cells.values())


def read_table(path: Path) -> tuple[list[str], list[list[str]]]:
    """A file that a run wrote: its header, and rows that are just as long. Both are empty if there is no such file."""
    rows = [list(map(restore, cells)) for _, cells in read_rows(TextFile(path), ",")] if path.exists() else []
    return (rows[0], [[*row, *[""] * len(rows[0])][: len(rows[0])] for row in rows[1:]]) if rows else ([], [])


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
    owners = book.compiled.slots.owners
    slot_of = {place: slot for slot, place in enumerate(zip(owners.tolist(), colors.tolist(), strict=True))}

    def slots_in(records: Records) -> Ints:
        return np.array(
            [slot_of.get(place, -1) for place in zip(records["vertex"], records["color"], strict=True)], np.int32
        )

    given_slots, named = slots_in(given), given["room"]
    if path.name != COLORING or not path.with_name(SEATING).exists():
        is_seat = (named >= 0) & (given_slots >= 0) & (_turns(given_slots) == 0)
        return np.array(np.column_stack([given_slots, named, book.compiled.sizes[given["vertex"]]])[is_seat], np.int32)
    more = [each._replace(is_optional=False) for each in (room_field(book.room_names), SIZE)]
    records = _read_colors(path.with_name(SEATING), book, more)
    seats = np.column_stack([slots := slots_in(records), records["room"], records["size"]])
    fits = _turns(slots) < rooms.parts[slots]
    faults += records.stray_rows()
    faults += [
        _fault(records, row, book, "is split over more rooms than it may be")
        for row in np.flatnonzero(~fits & (slots >= 0))
    ]
    faults += [_fault(records, row, book, f"has another color in {COLORING}") for row in np.flatnonzero(slots < 0)]
    is_seated = np.isin(
        given_slots * np.int64(len(book.room_names)) + named, seats[:, 0] * len(book.room_names) + seats[:, 1]
    )
    faults += [
        _fault(given, row, book, f"has another room in {SEATING}") for row in np.flatnonzero(~is_seated | (named < 0))
    ]
    return np.array(seats[fits & (slots >= 0)], np.int32)


def _fault(records: Records, row: Any, book: Rulebook, what: str) -> str:
    return f"{records.where(int(row))}: {quote(book.graph.names.take([records['vertex'][row]])[0])} {what}"
