"""Speedup and efficiency over rank counts."""

from __future__ import annotations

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


def scaling_results(rows: list[Row], *, is_weak: bool) -> tuple[Table, Plot] | None:
    done = [row for row in rows if row.status == "ok" and row.seconds]
    series = {name: _points(runs, is_weak) for name, runs in by(done, lambda row: row.variant).items()}
    series = {name: points for name, points in series.items() if len(points) > 1}
    if not series:
        return None
    figure, (speedup, efficiency) = panels(2, "ranks", "speedup")
    counts = sorted({point.ranks for points in series.values() for point in points})
    speedup.plot(counts, [count / counts[0] for count in counts], ":", color="#777777", label="ideal")
    efficiency.axhline(100, linestyle=":", color="#777777", label="ideal")
    for at, (name, points) in enumerate(series.items()):
        for panel, field in ((speedup, "speedup"), (efficiency, "efficiency")):
            panel.plot(
                [p.ranks for p in points], [getattr(p, field) for p in points], "o-", color=color_at(at), label=name
            )
            if crowded := [(p.ranks, getattr(p, field)) for p in points if p.is_oversubscribed]:
                panel.plot(*zip(*crowded, strict=True), "x", color="black", markersize=11, label="oversubscribed")
    efficiency.set(ylabel="efficiency (%)", ylim=(0, None))
    for panel in (speedup, efficiency):
        log_axis(panel, "x", base=2)
        panel.set_xticks(counts)
    add_legend(figure)
    note = (
        "Against the fewest ranks, as a geometric mean over graphs. Runs with a target are compared by their mean "
        "time to it, unless the scaling is weak or none reached it; the rest by iterations a second. "
        "Oversubscribed runs had more ranks than cores."
    )
    lines = [
        (name, f"{p.ranks}{' (oversubscribed)' * p.is_oversubscribed}", f"{p.speedup:.2f}", f"{p.efficiency:.0f} %")
        for name, points in series.items()
        for p in points
    ]
    return Table("Scaling", ("Variant", "Ranks", "Speedup", "Efficiency"), lines, note), Plot(
        "Speedup and efficiency", figure
    )


def _points(rows: list[Row], is_weak: bool) -> list[Point]:
    fewest = min(row.ranks for row in rows)
    ratios: dict[int, list[float]] = {}
    for runs in by(rows, lambda row: row.graph).values():
        by_time = not is_weak and any(run.reached for run in runs)
        speeds = {ranks: _speed(same, by_time) for ranks, same in by(runs, lambda row: row.ranks).items()}
        for ranks, speed in speeds.items():
            if speed and speeds.get(fewest):
                ratios.setdefault(ranks, []).append(speed / speeds[fewest])
    crowded = {row.ranks for row in rows if row.cores and row.ranks > row.cores}
    speedups = {ranks: geometric_mean(ratios[ranks]) for ranks in sorted(ratios)}
    return [
        Point(ranks, speedup, 100 * speedup * fewest / ranks, ranks in crowded) for ranks, speedup in speedups.items()
    ]


def _speed(runs: list[Row], by_time: bool) -> float:
    if by_time:
        return 1 / max(1e-9, fmean(time_of(run) or 0 for run in runs))
    return sum(run.iterations or 0 for run in runs) / sum(run.seconds or 0 for run in runs)
