"""A run's plan as its files show it."""

import re
from pathlib import Path
from typing import NamedTuple

from hpga_mpi.store.plan_files import COLORING, SEATING, read_table
from hpga_mpi.store.records import RunRecord


class Entry(NamedTuple):
    """A row of coloring.csv."""

    label: str
    color: int
    details: dict[str, str]  # The vertex's further columns.
    seats: list[tuple[str, int]]  # Its rooms, and its size in each.
    minutes: int  # -1 if it is not known.


def read_entries(folder: Path, record: RunRecord) -> list[Entry]:
    header, rows = read_table(folder / COLORING)
    at = header.index("color") if "color" in header else len(header) - 1
    timetable, seats = record.timetable, dict[tuple[str, str], list[tuple[str, int]]]()
    for *label, color, room, size in read_table(folder / SEATING)[1] if timetable and timetable.rooms else ():
        seats.setdefault((" - ".join(label), color), []).append((room, int(size) if size.isdecimal() else 0))
    first_detail = at + 1 + len(record.palette.header if record.palette else ()) + bool(timetable and timetable.rooms)
    rows = [row for row in rows if re.fullmatch(r"[0-9]{1,10}", row[at])]
    labels = [" - ".join(row[:at]) for row in rows]
    minutes = dict(zip(dict.fromkeys(labels), timetable.minutes if timetable else (), strict=False))
    return [
        Entry(
            label,
            int(row[at]),
            dict(zip(header[first_detail:], row[first_detail:], strict=True)),
            seats.get((label, row[at]), []),
            minutes.get(label, -1),
        )
        for label, row in zip(labels, rows, strict=True)
    ]


def natural(label: str) -> str:
    """A key that sorts 9 before 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), label.casefold())
