"""A row for each color, with its name, its day, its times, its capacity and its cost. There are no other colors."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.adjacency import Flags, Ints, Longs
from hpga_mpi.problem.compiled import NO_LIMIT
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import CAPACITY, COST, DURATION, Field, Records
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring

NAME_WORDS = "colou?r|period|(time)?slot|session|channel|frequency|label"
FIELDS = (
    Field("name", "name", NAME_WORDS, is_optional=True, is_unique=True),
    Field("day", "day", "date|weekday", is_optional=True),
    Field("week", "text", lone_words="wk|cw", is_optional=True),
    Field("start", "time", "starts|begins?", "from|times?", is_optional=True),
    Field("end", "time", "ends|finish(es)?|until", "to", is_optional=True),
    DURATION,
    CAPACITY._replace(limit=NO_LIMIT // 4),
    COST,
)
TAKEN_COLUMNS = ("vertex", "source", "target", "key", "color")  # By coloring.csv.


class NamedColors(Rule):
    options = (Option("palette", FilePath, "FILE", "a row for each color: name, day, times, capacity, cost", FIELDS),)

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        self._table = table = request.records("palette", builder)
        if builder.palette and len(builder.palette.rows) != len(table):
            raise table.error(0, f"the graph's file has {len(builder.palette.rows)} periods. Give a row for each.")
        if table.found <= {"name"}:
            table.ask_about_numbers("capacity", "cost")
        self._capacities = np.where(table["capacity"] < 0, NO_LIMIT, table["capacity"])
        if (table["capacity"] >= 0).any():
            builder.limit_each_load(self._capacities)
        self._costs, self._permits_clashes = builder.prices_in(table, request.leave_out), builder.permits_clashes
        days, shown = _read_days(table), table.shown.without(["capacity"])
        taken = (*TAKEN_COLUMNS, "room") if request.is_given("rooms") else TAKEN_COLUMNS
        builder.palette = (shown.with_column("day", days) if "day" in table.found else shown).beside(taken, "palette_")
        self._days = np.unique(days, return_inverse=True)[1]
        self._starts, self._minutes = _read_times(table, days)
        if (self._minutes >= 0).any():
            builder.period_minutes = self._minutes
        builder.overlaps = np.concatenate([builder.overlaps, self._find_overlaps()])

    def ask(self, builder: ProblemBuilder) -> None:
        if builder.graph.sizes is not None and not builder.limits_loads:
            self._table.ask_about_numbers("capacity")
        del self._table  # Other ranks get a copy of this rule.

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


def _read_days(table: Records) -> list[str]:
    """A day that is written once holds for the rows below it, as long as their starts rise."""
    days, starts, weeks = list(table["day"]), table["start"], table["week"]
    for row in range(1, len(days)):
        if not days[row] and starts[row] > starts[row - 1] >= 0:
            days[row] = days[row - 1]
        weeks[row] = weeks[row] or weeks[row - 1]
    if any(days) and "" in days and "start" in table.found:
        raise table.error(days.index(""), "the period has no day, but others have. Add it.")
    are_weekdays = not any(map(str.isdigit, "".join(days)))
    if are_weekdays and "week" in table.found:
        return [
            f"{day}, week {week.lower().removeprefix('week').strip()}" for day, week in zip(days, weeks, strict=True)
        ]
    for row in range(2, len(days)) if are_weekdays and "day" not in table.named else ():
        earlier = [at for at in range(row) if days[at] == days[row]]
        if days[row] and earlier and days[row - 1] != days[row] and starts[row] <= starts[earlier[-1]]:
            fix = "If it is another week's, add a `date` or a `week` column. If not, add --field palette.day=COLUMN"
            raise table.error(row, f"{quote(days[row])} comes again after other days. {fix}.")
    return days


def _read_times(table: Records, days: list[str]) -> tuple[Longs, Longs]:
    """Each period's start and its length, in minutes. The start is -1 unless the day and the length are known too."""
    starts, ends, minutes = table["start"], table["end"], table["duration"]
    if "start" in table.found:
        table.ask_about_numbers("end", "duration")
    for row in np.flatnonzero((starts >= 0) & (ends >= 0) & (ends <= starts))[:1]:
        raise table.error(row, "the period does not end after its start. Use the 24-hour clock.")
    by_end = np.where((starts >= 0) & (ends >= 0), ends - starts, -1)
    for row in np.flatnonzero((by_end >= 0) & (minutes >= 0) & (by_end != minutes))[:1]:
        raise table.error(row, "the duration is not the time from start to end. Mend one of them.")
    minutes = np.maximum(minutes, by_end)
    has_times = (starts >= 0) & (minutes >= 0)
    for row in np.flatnonzero(~has_times)[:1] if has_times.any() else ():
        raise table.error(row, "the period lacks its start or its end, but others have both. Add it.")
    if any(days) or not has_times.any():
        return np.where(has_times, starts, -1), minutes
    for row in np.flatnonzero((starts[1:] > starts[:-1]) & (starts[1:] < (starts + minutes)[:-1]))[:1]:
        raise table.error(row + 1, "the period overlaps the one above, if they are on one day. Add a column `day`.")
    return np.full(len(table), -1), minutes
