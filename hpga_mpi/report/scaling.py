"""Speedup and efficiency over rank counts."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean, geometric_mean
from typing import NamedTuple

from hpga_mpi.experiments.table import Row
from hpga_mpi.report.grouping import by, time_of
from hpga_mpi.report.page import Plot, Table
from hpga_mpi.report.plots import add_legend, color_at, log_axis, panels


class Point(NamedTuple):
    ranks: int
    speedup: float
    efficiency: float
    is_oversubscribed: bool
    seconds: float | None  # To the target.
    rate: float  # Iterations a second.


def scaling_results(rows: list[Row], *, is_weak: bool) -> tuple[Table, Plot] | None:
    done = [row for row in rows if row.status == "ok" and row.seconds]
    series = {name: _points(runs, is_weak) for name, runs in by(done, lambda row: row.variant).items()}
    series = {name: points for name, points in series.items() if len(points) > 1}
    if not series:
        return None
    note = (
        "Geometric means over graphs, and speedups against the fewest ranks. Runs with a target are compared by "
        "their mean time to it, unless the scaling is weak or none reached it; the rest by iterations a second. "
        "Oversubscribed runs had more ranks than cores."
    )
    lines = [
        (
            name,
            f"{p.ranks}{' (oversubscribed)' * p.is_oversubscribed}",
            "" if p.seconds is None else f"{p.seconds:.3g}",
            f"{p.speedup:.2f}",
            f"{p.efficiency:.0f} %",
            f"{p.rate:,.0f}" if p.rate else "",
        )
        for name, points in series.items()
        for p in points
    ]
    header = ("Variant", "Ranks", "Seconds to the target", "Speedup", "Efficiency", "Iterations a second")
    return Table("Scaling", header, lines, note), _plot(series)


def _plot(series: dict[str, list[Point]]) -> Plot:
    has_times = any(point.seconds for points in series.values() for point in points)
    fields = {"seconds": "seconds to the target"} if has_times else {}
    fields |= {"speedup": "speedup", "efficiency": "efficiency (%)"}
    figure, axes = panels(len(fields), "ranks", "")
    counts = sorted({point.ranks for points in series.values() for point in points})
    axes[-2].plot(counts, [count / counts[0] for count in counts], ":", color="#777777", label="ideal")
    axes[-1].axhline(100, linestyle=":", color="#777777", label="ideal")
    for panel, (field, label) in zip(axes, fields.items(), strict=True):
        for at, (name, points) in enumerate(series.items()):
            known = [p for p in points if getattr(p, field) is not None]
            panel.plot(
                [p.ranks for p in known], [getattr(p, field) for p in known], "o-", color=color_at(at), label=name
            )
            if crowded := [(p.ranks, getattr(p, field)) for p in known if p.is_oversubscribed]:
                panel.plot(*zip(*crowded, strict=True), "x", color="black", markersize=11, label="oversubscribed")
        panel.set(ylabel=label, ylim=(0, None))
        log_axis(panel, "x", base=2)
        panel.set_xticks(counts)
    add_legend(figure)
    return Plot("Speedup and efficiency", figure)


def _points(rows: list[Row], is_weak: bool) -> list[Point]:
    fewest = min(row.ranks for row in rows)
    ratios: defaultdict[int, list[float]] = defaultdict(list)
    times: defaultdict[int, list[float]] = defaultdict(list)
    for runs in by(rows, lambda row: row.graph).values():
        by_time = not is_weak and any(run.reached for run in runs)
        speeds = {ranks: _speed(same, by_time) for ranks, same in by(runs, lambda row: row.ranks).items()}
        for ranks, speed in speeds.items():
            if speed and speeds.get(fewest):
                ratios[ranks].append(speed / speeds[fewest])
                times[ranks] += [1 / speed] * by_time
    points = []
    for ranks, runs in sorted(by(rows, lambda row: row.ranks).items()):
        if ranks in ratios:
            speedup, seconds = geometric_mean(ratios[ranks]), geometric_mean(times[ranks]) if times[ranks] else None
            is_crowded = any(run.cores and ranks > run.cores for run in runs)
            points.append(
                Point(ranks, speedup, 100 * speedup * fewest / ranks, is_crowded, seconds, _speed(runs, False))
            )
    return points


def _speed(runs: list[Row], by_time: bool) -> float:
    if by_time:
        return 1 / max(1e-9, fmean(time_of(run) or 0 for run in runs))
    return sum(run.iterations or 0 for run in runs) / sum(run.seconds or 0 for run in runs)
