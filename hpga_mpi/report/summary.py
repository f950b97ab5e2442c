"""An experiment's figures for each graph, variant and rank count: for the page, and as summary.csv."""

from __future__ import annotations

import math
from typing import NamedTuple

from hpga_mpi.experiments.table import Row, StudyInfo
from hpga_mpi.reading.csv_output import format_rows
from hpga_mpi.report import estimates
from hpga_mpi.report.estimates import Estimate, show, show_interval
from hpga_mpi.report.grouping import by, describe_ranks
from hpga_mpi.report.page import Table

_SHOWN_ELSEWHERE = ("kind", "seed", "vertices", "edges")
_UNKNOWN = Estimate(math.inf)


class Case(NamedTuple):
    """The runs that differ only in their seed."""

    runs: list[Row]
    successes: int | None  # None without a target.
    rate: Estimate
    seconds: Estimate  # The median time to the target.
    expected_seconds: float
    quality: Estimate  # The median of the colors, or of the objective's values.

    @classmethod
    def of(cls, runs: list[Row]) -> Case:
        quality = estimates.median_of(list(map(estimates.quality, runs)))
        if not runs[0].target:
            return cls(runs, None, _UNKNOWN, _UNKNOWN, math.inf, quality)
        times = list(map(estimates.time_to_target, runs))
        successes = sum(map(math.isfinite, times))
        rate, seconds = estimates.success_rate(successes, len(runs)), estimates.median_of(times)
        return cls(runs, successes, rate, seconds, estimates.expected_time(runs), quality)

    def cells(self) -> dict[str, str]:
        """As the page shows it."""
        first, qualities = self.runs[0], list(map(estimates.quality, self.runs))
        seconds_to_best = [math.inf if run.seconds_to_best is None else run.seconds_to_best for run in self.runs]
        return {
            "Graph": first.graph,
            "Variant": first.variant,
            "Ranks": describe_ranks(self.runs),
            "Runs": str(len(self.runs)),
            "Colors": "" if first.objective else show_interval(self.quality, ".6g"),
            "Cost": show_interval(self.quality, ".6g") if first.objective else "",
            "Best": show(min(qualities), ".6g"),
            "Seconds to the best": "" if first.target else show_interval(estimates.median_of(seconds_to_best)),
            "Reached target": "" if self.successes is None else f"{self.successes} of {len(self.runs)}",
            "Median seconds": show_interval(self.seconds) or ("too few reached it" if first.target else ""),
            "Expected seconds": show(self.expected_seconds),
        }

    def figures(self) -> dict[str, object]:
        """As summary.csv has it."""
        first = self.runs[0]
        figures: dict[str, object] = {key: getattr(first, key) for key in ("study", "graph", "variant", "ranks")}
        figures |= {"runs": len(self.runs), "failed": sum(run.status != "ok" for run in self.runs)}
        figures |= {"target": first.target, "successes": self.successes, "objective": first.objective}
        colors, value = (_UNKNOWN, self.quality) if first.objective else (self.quality, _UNKNOWN)
        named = {
            "success_rate": self.rate,
            "median_seconds": self.seconds,
            "median_colors": colors,
            "median_value": value,
        }
        for name, estimate in named.items():
            for suffix, number in zip(("", "_low", "_high"), estimate, strict=True):
                figures[name + suffix] = show(number, ".10g")
        return figures | {"expected_seconds": show(self.expected_seconds, ".10g"), "release": first.release}


def cases_of(rows: list[Row]) -> list[Case]:
    graphs = by(rows, lambda row: row.graph).values()
    return [Case.of(runs) for same in graphs for runs in by(same, lambda row: (row.variant, row.ranks)).values()]


def by_graph(study: StudyInfo, cases: list[Case]) -> Table:
    columns = (name for cells in study.graphs.values() for name in cells if name not in _SHOWN_ELSEWHERE)
    extras = list(dict.fromkeys(columns))
    lines = [
        (*case.cells().values(), *(study.graphs.get(case.runs[0].graph, {}).get(name, "") for name in extras))
        for case in cases
    ]
    note = (
        "Medians, with a 95 % confidence interval where there are six runs or more. A run that missed its target, or "
        "failed, counts as slower than all that reached it. The expected seconds are all the time spent, "
        "for each success."
    )
    header = (*cases[0].cells(), *(name.replace("_", " ") for name in extras))
    return Table("By graph", header, lines, note + (" Later columns come with the graphs." if extras else ""))


def as_csv(cases: list[Case]) -> bytes:
    figures = [case.figures() for case in cases]
    return format_rows([figures[0].keys(), *(each.values() for each in figures)])
