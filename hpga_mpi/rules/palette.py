"""A row for each color, with its name, its day, its times, its capacity and its cost. There are no other colors."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hpga_mpi.model.adjacency import Flags, Ints, Longs
from hpga_mpi.model.cost import Cost
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.labels import find_lookalikes
from hpga_mpi.model.numbers import time_of_day
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.rules import NO_LIMIT
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules import catalog
from hpga_mpi.rules.base import Option, Request, Rule
from hpga_mpi.rules.coloring import MOST_FAULTS, Coloring
from hpga_mpi.rules.draft import Draft

MEANINGS = {
    "name": "(colou?r|period|slot|timeslot|session|channel)name|label",
    "day": "(exam)?(date|day)|weekday",
    "start": "(start|begin)(s|time|sat)?|from|time",
    "end": "(end|finish)(s|es|time|sat)?|until|to",
    "duration": catalog.DURATION,
    "capacity": catalog.CAPACITY,
    "cost": catalog.COST,
}
TAKEN_COLUMNS = ("vertex", "source", "target", "key", "color")  # By coloring.csv.
DAY_MINUTES = 24 * 60


class NamedColors(Rule):
    options = (
        Option(
            "palette",
            FilePath,
            "FILE",
            "a row for each color, with its name, day, times, capacity and cost",
            name_column="name",
        ),
    )

    def __init__(self, request: Request, draft: Draft) -> None:
        table = catalog.Catalog(request, "palette", MEANINGS)
        if draft.palette and len(draft.palette.rows) != len(table):
            raise InputError(
                f"{table.places[0]}: the graph's file has {len(draft.palette.rows)} periods. Give a row for each."
            )
        if pair := find_lookalikes(table.texts("day")):
            days = " and ".join(map(quote, pair))
            request.note_guess(f"{table.places[0]}: {days} are two days. If they are one, write them alike.")
        if "name" in table.columns:
            table.refuse_repeated_names("name", "color")
        if doubtful := [name for name in table.others() if any(word in name.casefold() for word in ("seat", "capac"))]:
            request.note_guess(
                f"{table.place}: {quote(doubtful[0])} is just copied. If it is the `capacity`, call it so."
            )
        taken = [*TAKEN_COLUMNS, *["room"] * request.is_given("rooms")]
        draft.palette = table.shown(["capacity"], taken, "palette_")
        capacities = table.numbers("capacity")
        self._capacities = np.where(capacities < 0, NO_LIMIT, capacities)
        if (capacities >= 0).any():
            draft.limit_each_load(self._capacities)
        self._costs, self._permits_clashes = table.costs(draft), draft.permits_clashes
        self._days = np.unique([day.casefold() for day in table.texts("day")], return_inverse=True)[1]
        self._starts, self._minutes = _read_times(table, request)
        if (self._minutes >= 0).any():
            draft.period_minutes = self._minutes
        draft.overlaps = np.concatenate([draft.overlaps, self._find_overlaps()])

    def faults(self, coloring: Coloring) -> Iterator[str]:
        loads = coloring.loads[: len(self._capacities)]
        for color in np.flatnonzero(loads > self._capacities[: len(loads)])[:MOST_FAULTS]:
            limit = self._capacities[color]
            yield f"color {coloring.shown(color)} has a load of {loads[color]}, over its capacity of {limit}"
        if (self._starts >= 0).any() and not self._permits_clashes:
            first, second, _ = coloring.graph.weighted_edges
            for at, a, b in islice(coloring.where(first, second, lambda _, a, b: self._overlap(a, b)), MOST_FAULTS):
                ends = f"{coloring.name(first[at])} and {coloring.name(second[at])}"
                yield f"{ends} are neighbors, and their periods {coloring.shown(a)} and {coloring.shown(b)} overlap"

    def charge(self, cost: Cost, weight: float) -> None:
        if self._costs.any():
            cost.charge_colors(weight * self._costs)

    def paid(self, coloring: Coloring) -> float:
        return float(self._costs[coloring.colors].sum())

    def _overlap(self, a: Ints, b: Ints) -> Flags:
        """Whether two different periods do."""
        starts, ends = self._starts, self._starts + self._minutes
        have_times = (starts[a] >= 0) & (starts[b] >= 0) & (self._days[a] == self._days[b])
        overlap: Flags = have_times & (a != b) & (starts[a] < ends[b]) & (starts[b] < ends[a])
        return overlap

    def _find_overlaps(self) -> Ints:
        found = [np.empty((0, 2), np.int32)]
        for day in np.unique(self._days[self._starts >= 0]):
            periods = np.flatnonzero(self._days == day).astype(np.int32)
            pairs = periods[np.column_stack(np.triu_indices(len(periods), 1))]
            found.append(pairs[self._overlap(*pairs.T)])
        return np.concatenate(found)


def _read_times(table: catalog.Catalog, request: Request) -> tuple[Longs, Longs]:
    """Each period's start and its length, in minutes. The start is -1 unless the day and the length are known too."""
    minutes, columns = table.durations(), table.columns.keys()
    if "start" not in columns or columns.isdisjoint(["end", "duration"]):
        return np.full(len(table), -1), minutes
    starts, ends = (table.parsed(each, time_of_day, "time such as 9:00", DAY_MINUTES) for each in ("start", "end"))
    for row in np.flatnonzero((starts >= 0) & (ends >= 0) & (ends <= starts))[:1]:
        raise InputError(f"{table.places[row]}: the period does not end after its start. Use the 24-hour clock.")
    by_end = np.where((starts >= 0) & (ends >= 0), ends - starts, -1)
    for row in np.flatnonzero((by_end >= 0) & (minutes >= 0) & (by_end != minutes))[:1]:
        raise InputError(f"{table.places[row]}: the duration is not the time from start to end. Mend one of them.")
    minutes = np.maximum(minutes, by_end)
    has_times = (starts >= 0) & (minutes >= 0) & np.array(list(map(bool, table.texts("day"))))
    for row in np.flatnonzero(~has_times)[:1]:
        warning = f"{table.places[row]}: a period that lacks its day, its start or its end overlaps no other."
        request.leave_out(f"{table.places[row]}: a period's incomplete times", warning)
    return np.where(has_times, starts, -1), minutes
