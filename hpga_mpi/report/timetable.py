"""The part of a run's report that shows its timetable."""

from __future__ import annotations

from hpga_mpi.report.page import Plot, Section, Table
from hpga_mpi.report.plots import add_legend, color_at, panels, whole_ticks
from hpga_mpi.store.records import TimetableRecord

MOST_SHOWN_COLORS = 500
MOST_MEMBERS = 300


def describe(timetable: TimetableRecord, labels: list[str], colors: list[int]) -> Section:
    loads, capacity = timetable.loads[:MOST_SHOWN_COLORS], timetable.capacity
    members: dict[int, list[str]] = {}
    for label, color in zip(labels, colors, strict=True):
        members.setdefault(color, []).append(label)
    rows = [
        (color, load, f"{load / capacity:.0%} of {capacity}" if capacity else "", _list(members.get(color, [])))
        for color, load in enumerate(loads)
    ]
    note = f"The first {MOST_SHOWN_COLORS} colors. coloring.csv has all." if len(loads) < len(timetable.loads) else ""
    tables = [Table("Members and loads", ("Color", "Load", "Of the capacity", "Members"), rows, note)]
    if timetable.students:
        apart = [
            (gap, many, f"{many / timetable.students:.1%}") for gap, many in enumerate(timetable.students_apart, 1)
        ]
        note = f"Of {timetable.students:,} students. Each counts once in each row that applies."
        tables.insert(
            0, Table("Students with exams close together", ("Periods apart", "Students", "Share"), apart, note)
        )
    return Section("Timetable", tables=tables, plots=[_loads(loads, capacity)])


def _list(members: list[str]) -> str:
    more = len(members) - MOST_MEMBERS
    return ", ".join(members[:MOST_MEMBERS]) + f" and {more:,} more" * (more > 0)


def _loads(loads: list[int], capacity: int | None) -> Plot:
    figure, (panel,) = panels(1, "color", "load", height=2.6)
    panel.bar(range(len(loads)), loads, color=color_at(0))
    whole_ticks(panel.xaxis)
    if capacity is not None:
        panel.axhline(capacity, color=color_at(1), linestyle="--", label="capacity")
        add_legend(figure)
    return Plot("Loads", figure)
