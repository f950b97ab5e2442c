"""No student has more than so many exams on one day."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import Size
from hpga_mpi.problem.adjacency import Ints, Longs
from hpga_mpi.problem.group_limit import GroupLimit
from hpga_mpi.problem.pairs import spans
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring


class StudentDays:
    """Each student's exams by day. `asked_by` is the option that needs them."""

    def __init__(self, builder: ProblemBuilder, limit: int, asked_by: str) -> None:
        days, enrolled = builder.palette.column("day") if builder.palette else [], builder.graph.enrolled
        if not days or not all(days):
            raise InputError(f"{asked_by} needs a --palette with a `day` in each row.")
        if not enrolled:
            raise InputError(f"{asked_by} needs each student's exams. Give enrollments or groups as the graph.")
        self.limit, self.names = limit, [name for name, _ in enrolled]
        self.day_names, self.days = np.unique(days, return_inverse=True)
        self._slots = builder.slots
        self.vertices: Ints = np.fromiter((v for _, vertices in enrolled for v in vertices), np.int32)
        self.students: Longs = np.arange(len(enrolled)).repeat([len(vertices) for _, vertices in enrolled])
        self.totals = np.bincount(self.students, builder.demands[self.vertices], len(enrolled)).astype(np.int64)

    def compiled(self) -> GroupLimit:
        weights, by_color = np.ones(len(self.names), np.int32), self.days[:, None].astype(np.int32)
        return GroupLimit.of(self.students, self.vertices, weights, self._slots, by_color, self.limit)

    def exams_by_day(self, coloring: Coloring) -> Longs:
        """A row for each student."""
        slots, rows = spans(self._slots.starts[self.vertices], self._slots.demands[self.vertices])
        cells = self.students[rows] * len(self.day_names) + self.days[coloring.colors[slots]]
        return np.bincount(cells, minlength=len(self.names) * len(self.day_names)).reshape(len(self.names), -1)

    def beyond_any_timetable(self, num_colors: int) -> Longs:
        """Each student's exams for which there is no day left."""
        return (self.totals - self.limit * len(np.unique(self.days[:num_colors]))).clip(min=0)


class PerDay(Rule):
    options = (Option("per_day", Size, "N", "the most exams that a student has on one day"),)

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        self._days = (
            None if "per_day" in builder.wishes else StudentDays(builder, request.value("per_day"), "--per-day")
        )
        if self._days:
            reason = f"a student's exams need more days, at {self._days.limit} a day"
            builder.constraints.append(replace(self._days.compiled(), reason=reason))

    def faults(self, coloring: Coloring) -> Iterator[str]:
        if days := self._days:
            exams = days.exams_by_day(coloring)
            for student, day in islice(np.argwhere(exams > days.limit), MOST_FAULTS):
                has = f"student {quote(days.names[student])} has {exams[student, day]} exams on {days.day_names[day]}"
                yield f"{has}, over the limit of {days.limit}"

    def obstacles(self, num_colors: int) -> Iterator[str]:
        if (days := self._days) and (beyond := days.beyond_any_timetable(num_colors)).any():
            name, total = quote(days.names[beyond.argmax()]), days.totals[beyond.argmax()]
            offer = f"at --per-day {days.limit}, the days hold {total - beyond.max()}"
            yield f"student {name} has {total} exams, and {offer}. Add days, or make it a wish with --minimize overload"

    def ways_to_loosen(self) -> Iterator[str]:
        if self._days:
            yield "make --per-day a wish with --minimize overload"
