"""The timetable that is handed out: by day, by exam, by room and by teacher. It names no student."""

from itertools import groupby

from hpga_mpi.common.phrases import count
from hpga_mpi.problem.palette import Palette
from hpga_mpi.report.entries import Entry, natural
from hpga_mpi.report.page import Page, Section, Table
from hpga_mpi.store.records import RunRecord


class Handout:
    def __init__(self, record: RunRecord, entries: list[Entry]) -> None:
        assert record.timetable
        self._record, self._timetable = record, record.timetable
        palette = record.palette.columns if record.palette else Palette((), [])
        self._days, self._names, self._starts, self._ends = map(palette.column, ("day", "name", "start", "end"))
        self._entries = sorted(entries, key=lambda entry: (entry.color, natural(entry.label)))
        self._details = list(entries[0].details)
        self._noun = "Exam" if record.timetable.students or record.timetable.minutes else "Vertex"

    @staticmethod
    def suits(record: RunRecord) -> bool:
        has_days = record.palette and "day" in map(str.casefold, record.palette.header)
        return bool(record.timetable and (record.timetable.rooms or has_days))

    def page(self) -> Page:
        days = list(dict.fromkeys(filter(None, (self._day(entry) for entry in self._entries))))
        span = f", {days[0]}{f' to {days[-1]}' if len(days) > 1 else ''}" if days else ""
        sections = [
            self._by_day(),
            Section("Index", tables=[self._index()], is_handout=True),
            *self._by_room(),
            *self._by_resource(),
        ]
        title = f"{'Exam timetable' if self._noun == 'Exam' else 'Timetable'}{span}"
        text, objective = (
            "The days come first. To look up a name, turn to the index after them.",
            self._record.objective,
        )
        if (limit := self._record.config.get("per_day")) and not (objective and objective.terms.get("overload")):
            text += f" No student has more than {count(limit, 'exam')} on one day."
        return Page(title, text, sections, has_footer=False)

    def _by_day(self) -> Section:
        by_day: dict[str, list[Entry]] = {}
        for entry in self._entries:
            by_day.setdefault(self._day(entry), []).append(entry)
        tables = [
            self._table(
                day or "All", ["Time", self._noun, *self._details, "Length", "Rooms"], entries, shows_time_once=True
            )
            for day, entries in by_day.items()
        ]
        return Section("Timetable", tables=tables, is_handout=True)

    def _index(self) -> Table:
        header = [self._noun, *self._details, "Day", "Time", "Length", "Rooms"]
        return self._table(
            f"By {self._noun.lower()}", header, sorted(self._entries, key=lambda entry: natural(entry.label))
        )

    def _by_room(self) -> list[Section]:
        sittings = sorted(
            ((room, at, size) for at, entry in enumerate(self._entries) for room, size in entry.seats),
            key=lambda each: natural(each[0]),
        )
        tables = []
        for room, rows in groupby(sittings, key=lambda each: each[0]):
            entries = [self._entries[at]._replace(seats=[(room, size)]) for _, at, size in rows]
            building = f" in {self._timetable.buildings[room]}" if room in self._timetable.buildings else ""
            title = f"{room}{building}, {self._timetable.rooms.get(room, 0):,} seats"
            tables.append(self._table(title, ["Day", "Time", self._noun, *self._details, "Length", "Seats"], entries))
        return [Section("Rooms", tables=tables, is_handout=True)] if tables else []

    def _by_resource(self) -> list[Section]:
        by_label: dict[str, list[Entry]] = {}
        for entry in self._entries:
            by_label.setdefault(entry.label, []).append(entry)
        tables = []
        for title in sorted(self._timetable.resources, key=natural):
            entries = [entry for label in self._timetable.resources[title] for entry in by_label.get(label, ())]
            tables.append(
                self._table(
                    title,
                    ["Day", "Time", self._noun, "Length", "Rooms"],
                    sorted(entries, key=lambda entry: entry.color),
                )
            )
        return [Section("Teachers and groups", tables=tables, is_handout=True)] if tables else []

    def _table(self, title: str, header: list[str], entries: list[Entry], *, shows_time_once: bool = False) -> Table:
        rows, last_color = [], None
        for entry in entries:
            is_split = len(entry.seats) > 1
            cells = {
                "Day": self._day(entry),
                "Time": "" if shows_time_once and entry.color == last_color else self._time(entry.color),
                self._noun: entry.label,
                "Length": "" if entry.minutes < 0 else f"{entry.minutes // 60}:{entry.minutes % 60:02}",
                "Rooms": ", ".join(f"{room} ({size})" if is_split else room for room, size in entry.seats),
                "Seats": str(sum(size for _, size in entry.seats)),
            }
            rows.append([entry.details[name] if name in entry.details else cells[name] for name in header])
            last_color = entry.color
        shown = [name.removeprefix("vertex_") for name in header]
        return Table(title, [name[:1].upper() + name[1:] for name in shown], rows)

    def _day(self, entry: Entry) -> str:
        return self._days[entry.color] if entry.color < len(self._days) else ""

    def _time(self, color: int) -> str:
        start, end, name, day = (
            column[color] if color < len(column) else ""
            for column in (self._starts, self._ends, self._names, self._days)
        )
        if start:
            return f"{start}\u2013{end}" if end else start
        return (name.removeprefix(f"{day} ") if day else name) or f"Period {color}"
