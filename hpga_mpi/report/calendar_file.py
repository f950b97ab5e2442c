"""timetable.ics: an event for each vertex and color, for any calendar program."""

import uuid
from collections import Counter
from datetime import timedelta

from icalendar import Calendar, Event

from hpga_mpi.problem.palette import Palette
from hpga_mpi.reading.tabular import values
from hpga_mpi.report.entries import Entry
from hpga_mpi.store.ledger import CALENDAR

NO_YEAR = 1900  # What a date without one gets.


def calendar_file(name: str, palette: Palette, entries: list[Entry]) -> dict[str, bytes]:
    """Empty unless each period has a date and a start. The times are local, wherever the file is opened."""
    days, starts = values.dates(palette.column("day")), list(map(values.split_moment, palette.column("start")))
    if not (days and starts and all(starts) and all(day and day.year > NO_YEAR for day in days)):
        return {}
    ends, lengths = palette.column("end"), palette.column("duration")
    calendar, seen = Calendar(prodid="-//hpga-mpi//timetable//EN", version="2.0"), Counter[str]()
    for entry in entries:
        day, start = days[entry.color], starts[entry.color]
        assert day and start
        end = values.split_moment(ends[entry.color]) if ends else None
        period = end[1] - start[1] if end else values.minutes(lengths[entry.color]) if lengths else None
        seen[entry.label] += 1
        event = Event(summary=entry.label)
        # A timetable that is imported again then moves its events, and adds none.
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, ascii((name, days[0], entry.label, seen[entry.label])))))
        event.add("dtstamp", day)
        event.add("dtstart", begins := day + timedelta(minutes=start[1]))
        if minutes := entry.minutes if entry.minutes > 0 else period:
            event.add("dtend", begins + timedelta(minutes=minutes))
        if entry.seats:
            event.add("location", ", ".join(room for room, _ in entry.seats))
        if details := [f"{heading}: {cell}" for heading, cell in entry.details.items() if cell]:
            event.add("description", "\n".join(details))
        calendar.add_component(event)
    return {CALENDAR: calendar.to_ical()}
