"""The part of a run's report that shows its timetable."""

from hpga_mpi.report.entries import Entry, natural
from hpga_mpi.report.page import Plot, Section, Table
from hpga_mpi.report.plots import add_legend, color_at, color_ticks, panels
from hpga_mpi.store.records import PaletteRecord, TimetableRecord

MOST_SHOWN_COLORS = 500
MOST_MEMBERS = 300


def color_names(palette: PaletteRecord | None) -> list[str]:
    return palette.columns.column("name") if palette else []


def by_name(timetable: TimetableRecord, entries: list[Entry], palette: PaletteRecord) -> Section:
    """A row for each color of the palette, with every member."""
    members, names, rows = _members(entries), color_names(palette), []
    more = [at for at, name in enumerate(palette.header) if name.casefold() != "name"]
    for color, row in enumerate(palette.rows):
        load, capacity = timetable.loads[color] if color < len(timetable.loads) else 0, _capacity(timetable, color)
        cells = (names[color] if names else color, *(row[at] for at in more), _list(members.get(color, [])))
        rows.append((*cells, f"{load:,}" + ("" if capacity is None else f" of {capacity:,}")))
    first, *last = ("Period", "Exams", "Seats used") if timetable.students else ("Color", "Members", "Load")
    tables = [Table("All", [first, *(palette.header[at] for at in more), *last], rows, wide_column=last[0])]
    if timetable.students_by_day:
        tables.append(
            Table(
                "Students with two exams or more on a day", ("Day", "Students"), list(timetable.students_by_day.items())
            )
        )
    doubles = timetable.students_on_one_day
    text = "" if doubles is None else f"Students with two exams on one day: {doubles:,} of {timetable.students:,}."
    return Section("Colors by name", text, tables)


def describe(timetable: TimetableRecord, entries: list[Entry], palette: PaletteRecord | None) -> Section:
    members = _members(entries)
    # Channels have high numbers, of which few are in use.
    is_sparse = 2 * len(members) < len(timetable.loads)
    shown = [color for color in range(len(timetable.loads)) if color in members or not is_sparse]
    rows = []
    for color in shown[:MOST_SHOWN_COLORS]:
        load, capacity = timetable.loads[color], _capacity(timetable, color)
        rows.append(
            (color, load, f"{load / capacity:.0%} of {capacity}" if capacity else "", _list(members.get(color, [])))
        )
    note = f"Colors in use: {len(members):,}, from {min(members)} to {max(members)}."
    note += f" These are the first {MOST_SHOWN_COLORS}. coloring.csv has all." if len(rows) < len(shown) else ""
    header = ("Color", "Load", "Of the capacity", "Members")
    tables = [] if palette else [Table("Members and loads", header, rows, note, wide_column="Members")]
    if timetable.students:
        apart = [
            (gap, many, f"{many / timetable.students:.1%}") for gap, many in enumerate(timetable.students_apart, 1)
        ]
        note = f"Of {timetable.students:,} students. Each counts once in each row that applies."
        tables.insert(
            0, Table("Students with exams close together", ("Periods apart", "Students", "Share"), apart, note)
        )
    title = "Timetable" if timetable.students and not palette else "Colors in use"
    return Section(title, tables=tables, plots=[_loads(timetable, shown[:MOST_SHOWN_COLORS], color_names(palette))])


def _capacity(timetable: TimetableRecord, color: int) -> int | None:
    return timetable.capacities[color] if color < len(timetable.capacities) else timetable.capacity


def _members(entries: list[Entry]) -> dict[int, list[str]]:
    members: dict[int, list[str]] = {}
    for entry in sorted(entries, key=lambda entry: natural(entry.label)):
        members.setdefault(entry.color, []).append(entry.label)
    return members


def _list(members: list[str]) -> str:
    more = len(members) - MOST_MEMBERS
    return ", ".join(members[:MOST_MEMBERS]) + (f" and {more:,} more" if more > 0 else "")


def _loads(timetable: TimetableRecord, colors: list[int], names: list[str]) -> Plot:
    figure, (panel,) = panels(1, "color", "load", height=2.6)
    panel.bar(colors, [timetable.loads[color] for color in colors], color=color_at(0), edgecolor=color_at(0))
    color_ticks(panel, names)
    if limits := [(limit, c - 0.5, c + 0.5) for c in colors if (limit := _capacity(timetable, c)) is not None]:
        panel.hlines(*zip(*limits, strict=True), color=color_at(1), label="capacity")
        add_legend(figure)
    return Plot("Loads", figure)
