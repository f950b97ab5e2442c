"""Speedup and efficiency over rank counts, and where the ranks' time went."""

import math
from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from hpga_mpi.experiments.table import Row
from hpga_mpi.problem.adjacency import Floats
from hpga_mpi.report import estimates
from hpga_mpi.report.estimates import Estimate, show, show_interval
from hpga_mpi.report.grouping import by, describe_ranks
from hpga_mpi.report.page import Plot, Table
from hpga_mpi.report.plots import MOST_PANELS, add_legend, color_at, log_axis, panels

USES: dict[str, Callable[[Row], float | None]] = {
    "Start-up": lambda run: run.ranks * (run.startup_seconds or 0),
    "Slaves at work": lambda run: run.slave_seconds,
    "Masters at work": lambda run: run.master_seconds,
    "Coordinator at work": lambda run: run.coordinator_seconds,
    "Messages": lambda run: run.message_seconds,
    "Idle": lambda run: run.idle_seconds,
}


class Point(NamedTuple):
    """One variant on one graph and rank count."""

    runs: list[Row]
    by_time: bool  # Otherwise by iterations a second.
    speedup: Estimate
    search_speedup: float  # Without the start-up.
    ideal: float

    @property
    def ranks(self) -> int:
        return self.runs[0].ranks

    @property
    def has_misses(self) -> bool:
        return self.by_time and not all(run.reached for run in self.runs)


Curves = dict[str, dict[str, list[Point]]]  # By graph and variant.


def describe(rows: list[Row], *, is_weak: bool) -> tuple[list[Table], list[Plot]]:
    curves: Curves = {}
    for (graph, variant), runs in by(rows, lambda row: (row.graph, row.variant)).items():
        if len({run.ranks for run in runs}) > 1:
            curves.setdefault(graph, {})[variant] = _points(runs, is_weak)
    if not curves:
        return [], []
    tables, plots = [_table(curves)], [_plot(curves, "Speedup"), _plot(curves, "Efficiency")]
    if timed := [row for row in rows if row.startup_seconds and row.variant in curves.get(row.graph, {})]:
        tables.append(table := _table_of_uses(timed))
        plots.append(_plot_of_uses(table))
    return tables, plots


def _points(rows: list[Row], is_weak: bool) -> list[Point]:
    by_time = not is_weak and any(run.reached for run in rows)
    groups = [runs for _, runs in sorted(by(rows, lambda row: row.ranks).items())]
    points = []
    for runs in groups:
        speedup, of_search = (
            estimates.ratio_of_costs(*(_costs(each, by_time, has_startup) for each in (groups[0], runs)))
            for has_startup in (True, False)
        )
        is_timed = all(run.startup_seconds is not None for run in (*groups[0], *runs) if run.status == "ok")
        speedup = Estimate(speedup.value) if runs is groups[0] else speedup
        speedup = speedup if 0 < speedup.value < math.inf else Estimate(math.nan)
        search_speedup = of_search.value if is_timed and 0 < of_search.value < math.inf else math.nan
        points.append(Point(runs, by_time, speedup, search_speedup, runs[0].ranks / groups[0][0].ranks))
    return points


def _costs(runs: list[Row], by_time: bool, has_startup: bool) -> Floats:
    """Each run's seconds, and its successes or iterations."""
    seconds = np.array([estimates.time_spent(run) if by_time else run.seconds or 0.0 for run in runs])
    seconds -= [0 if has_startup else run.startup_seconds or 0 for run in runs]
    return np.column_stack([seconds.clip(0), [bool(run.reached) if by_time else run.iterations or 0 for run in runs]])


def _table(curves: Curves) -> Table:
    lines = []
    for point in (point for series in curves.values() for points in series.values() for point in points):
        runs, first = point.runs, point.runs[0]
        startups = [run.startup_seconds for run in runs if run.startup_seconds is not None]
        seconds, iterations = _costs(runs, False, True).sum(axis=0)
        lines.append(
            (
                first.graph,
                first.variant,
                describe_ranks(runs),
                f"{sum(bool(run.reached) for run in runs)} of {len(runs)}" if first.target else "",
                show(estimates.expected_time(runs)) if point.by_time else "",
                show(fmean(startups)) if startups else "",
                show_interval(point.speedup, ".2f") or "unknown",
                show(100 * point.speedup.value / point.ideal, ".0f"),
                show(point.search_speedup, ".2f"),
                f"{iterations / seconds:,.0f}" if iterations else "",
            )
        )
    header = ("Graph", "Variant", "Ranks", "Reached target", "Expected seconds", "Start-up seconds", "Speedup")
    note = (
        "Speedups are against the fewest ranks, with a 95 % interval from ten successes on. They compare the "
        "expected seconds to "
        "the target: all the time spent, misses too, for each success. Where the scaling is weak or no run reached "
        "a target, they compare iterations a second. Start-up is the time before the search: loading, reading and "
        "presolve. Oversubscribed runs had more ranks than cores."
    )
    return Table("Scaling", (*header, "Efficiency (%)", "Speedup without start-up", "Iterations a second"), lines, note)


def _plot(curves: Curves, title: str) -> Plot:
    shown = list(curves.items())[:MOST_PANELS]
    variants = list(dict.fromkeys(variant for _, series in shown for variant in series))
    figure, axes = panels(len(shown), "ranks", "speedup" if title == "Speedup" else "efficiency (%)")
    for panel, (graph, series) in zip(axes, shown, strict=True):
        for variant, points in series.items():
            scales = np.array([1 if title == "Speedup" else 100 / point.ideal for point in points])
            _draw_curve(panel, points, scales, variant, color_at(variants.index(variant)))
        panel.set_title(graph[:30], fontsize=8)
        panel.set_ylim(0, None)
        log_axis(panel, "x", base=2)
        panel.set_xticks(sorted({point.ranks for points in series.values() for point in points}))
        panel.set_xticks([], minor=True)
    add_legend(figure)
    note = f"Bars are 95 % intervals, which take {estimates.LEAST_SUCCESSES} runs that reached the target."
    return Plot(
        title, figure, note + (f" The first {len(shown)} of {len(curves)} graphs." if len(shown) < len(curves) else "")
    )


def _draw_curve(panel: Axes, points: list[Point], scales: Floats, variant: str, color: str) -> None:
    ranks = np.array([point.ranks for point in points])
    values, lows, highs = np.array([point.speedup for point in points]).T * scales
    panel.plot(ranks, [point.ideal for point in points] * scales, ":", color="#777777", label="ideal")
    panel.plot(ranks, values, "o-", color=color, markersize=4, label=variant)
    panel.plot(
        ranks,
        [point.search_speedup for point in points] * scales,
        "--",
        color=color,
        linewidth=1,
        label=f"{variant}, without start-up",
    )
    is_bounded = np.isfinite(lows) & np.isfinite(highs)
    panel.vlines(ranks[is_bounded], lows[is_bounded], highs[is_bounded], color=color, linewidth=1.2)
    for label, marker, is_marked in (
        ("oversubscribed", "x", [any(run.is_oversubscribed for run in point.runs) for point in points]),
        ("some runs missed the target", "s", [point.has_misses for point in points]),
    ):
        if any(is_marked):
            panel.plot(ranks[is_marked], values[is_marked], marker, color="black", fillstyle="none", ms=10, label=label)


def _table_of_uses(rows: list[Row]) -> Table:
    lines = []
    for (variant, _), runs in sorted(by(rows, lambda row: (row.variant, row.ranks)).items()):
        totals = np.array([sum(use(run) or 0 for run in runs) for use in USES.values()])
        lines.append((variant, describe_ranks(runs), *(f"{share:.1f}" for share in 100 * totals / totals.sum())))
    note = (
        "Percent of all the ranks' time, over all graphs. Only slaves search. If their share holds while the "
        "efficiency falls, the added searches repeat each other's work, or compete for memory or cores."
    )
    return Table("Where the time went", ("Variant", "Ranks", *USES), lines, note)


def _plot_of_uses(table: Table) -> Plot:
    rows = table.rows[: 2 * MOST_PANELS]
    figure, (panel,) = panels(1, "percent of the ranks' time", "", height=1.3 + 0.25 * len(rows))
    shares = np.array([row[2:] for row in rows], float)
    for at, use in enumerate(USES):
        panel.barh(range(len(rows)), shares[:, at], left=shares[:, :at].sum(axis=1), color=color_at(at), label=use)
    panel.set_yticks(range(len(rows)), [f"{str(row[0])[:30]}, ranks {row[1]}" for row in rows])
    panel.invert_yaxis()
    figure.legend(loc="outside lower center", ncols=3)
    return Plot("Where the time went", figure, (f"The first {len(rows)} rows." if len(rows) < len(table.rows) else ""))
