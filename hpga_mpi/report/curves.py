"""The plots that compare an experiment's variants. Each is None when the runs do not allow it."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median

import numpy as np
from matplotlib.axes import Axes

from hpga_mpi.experiments.table import Row, StudyInfo
from hpga_mpi.report import estimates
from hpga_mpi.report.grouping import by, series_names
from hpga_mpi.report.page import Plot
from hpga_mpi.report.plots import MOST_PANELS, add_legend, color_at, log_axis, panels, whole_ticks
from hpga_mpi.report.run import read_trace
from hpga_mpi.store.codec import decode_run
from hpga_mpi.store.records import RunRecord
from hpga_mpi.store.run_files import RESULT


def time_to_target(rows: list[Row]) -> Plot | None:
    """Without a target of its own, a run aims at the fewest colors that any run found on its graph."""
    if not any(row.generations or row.target for row in rows):
        return None
    fewest = {
        graph: min(run.num_colors or np.inf for run in runs) for graph, runs in by(rows, lambda row: row.graph).items()
    }

    def arrival(row: Row) -> float | None:
        if row.target:
            return row.seconds_to_target
        return row.seconds_to_best if row.num_colors == fewest[row.graph] else None

    figure, (panel,) = panels(1, "seconds", "runs that reached the target (%)")
    arrivals = [seconds for row in rows if (seconds := arrival(row))]
    first, last = 0.8 * min(arrivals, default=0.1), 1.1 * max(row.seconds or row.wall_seconds or 1 for row in rows)
    for at, (name, runs) in enumerate(by(rows, series_names(rows)).items()):
        times = sorted(seconds for run in runs if (seconds := arrival(run)) is not None)
        shares = [100 * count / len(runs) for count in (*range(len(times) + 1), len(times))]
        panel.step(
            [first, *times, last],
            shares,
            where="post",
            color=color_at(at),
            label=f"{name} ({len(times)} of {len(runs)})",
        )
    log_axis(panel, "x")
    panel.set_ylim(-2, 102)
    add_legend(figure)
    note = (
        "Runs that missed the target or failed stay in the count, so their curve ends below 100 %. "
        "Where no target was set, it is the fewest colors that any run found on that graph."
    )
    return Plot("Time to target", figure, note)


def colors_by_time(folder: Path, rows: list[Row]) -> Iterator[Plot]:
    """A panel for each graph whose runs searched, and so as many plots as that takes."""
    name_of, names = series_names(rows), list(by(rows, series_names(rows)))
    stored = [row for row in rows if row.num_colors and row.folder and (folder / row.folder / RESULT).is_file()]
    graphs = [runs for runs in by(stored, lambda row: row.graph).values() if any(run.generations for run in runs)]
    for first in range(0, len(graphs), MOST_PANELS):
        shown = graphs[first : first + MOST_PANELS]
        figure, axes = panels(len(shown), "seconds", "cost" if rows[0].objective else "colors")
        for runs, panel in zip(shown, axes, strict=True):
            for name, same in by(runs, name_of).items():
                if records := list(
                    filter(None, (decode_run((folder / run.folder / RESULT).read_bytes()) for run in same))
                ):
                    _draw_histories(panel, records, name, color_at(names.index(name)))
            panel.set_title(runs[0].graph[:30], fontsize=8)
            log_axis(panel, "x")
            whole_ticks(panel.yaxis)
        add_legend(figure)
        yield Plot("Colors against time", figure, "The best so far: median and range over seeds, once all have one.")


def _draw_histories(panel: Axes, records: list[RunRecord], name: str, color: str) -> None:
    first = max(1e-4, *(record.history[0].seconds for record in records))
    times = np.geomspace(first, max(1.01 * first, *(record.seconds for record in records)), 300)
    values = [
        np.array([entry.num_colors if entry.value is None else entry.value for entry in record.history])[
            np.searchsorted([entry.seconds for entry in record.history], times * (1 + 1e-9), "right") - 1
        ]
        for record in records
    ]
    _draw_band(panel, times, np.array(values), name, color)


def _draw_band(panel: Axes, steps: np.ndarray, values: np.ndarray, name: str, color: str) -> None:
    """`values` has a row for each run."""
    panel.plot(steps, np.median(values, axis=0), color=color, drawstyle="steps-post", label=name)
    panel.fill_between(steps, values.min(axis=0), values.max(axis=0), color=color, alpha=0.15, step="post", lw=0)


def first_colorings(rows: list[Row]) -> Plot | None:
    """For runs that made only their first coloring, such as the estimator against DSATUR."""
    timed = [row for row in rows if row.start_seconds and not row.generations]
    if not timed or any(row.generations for row in rows):
        return None
    fewest = {
        graph: min(run.num_colors or 0 for run in runs) for graph, runs in by(timed, lambda row: row.graph).items()
    }
    figure, (colors, seconds) = panels(2, "edges", "colors above the best variant")
    for at, (name, runs) in enumerate(by(timed, series_names(rows)).items()):
        graphs = by(runs, lambda row: row.graph)
        edges = [max(1, same[0].edges or 0) for same in graphs.values()]
        excess = [fmean(run.num_colors or 0 for run in same) - fewest[graph] for graph, same in graphs.items()]
        times = [1000 * median(run.start_seconds or 0 for run in same) for same in graphs.values()]
        for panel, values in ((colors, excess), (seconds, times)):
            panel.plot(edges, values, "ox+s"[at % 4], color=color_at(at), fillstyle="none", label=name)
    seconds.set_ylabel("milliseconds")
    for panel, axis in ((colors, "x"), (seconds, "x"), (seconds, "y")):
        log_axis(panel, axis)
    whole_ticks(colors.yaxis)
    add_legend(figure)
    return Plot("First colorings", figure, "One mark for each graph and variant.")


def convergence(folder: Path, rows: list[Row]) -> Plot | None:
    """Conflicts by generation, for runs whose first island stayed at one k."""
    name_of = series_names(rows)
    curves: dict[str, dict[str, list[list[tuple[int, int, int]]]]] = {}
    last_generation: dict[str, int] = {}
    for row in rows:
        if row.generations and row.folder and (row.graph in curves or len(curves) < MOST_PANELS):
            trace = read_trace(folder / row.folder)
            if {k for _, k, _ in trace.scores} == {row.target}:
                curves.setdefault(row.graph, {}).setdefault(name_of(row), []).append(trace.scores)
                last_generation[row.graph] = max(last_generation.get(row.graph, 2), trace.generations)
    if not curves:
        return None
    names = list(by(rows, name_of))
    figure, axes = panels(len(curves), "generation", "conflicts")
    for (graph, series), panel in zip(curves.items(), axes, strict=True):
        generations = np.unique(np.geomspace(1, last_generation[graph], 300).round())
        for name, runs in series.items():
            lowest = np.array([_lowest_by(generations, scores) for scores in runs])
            _draw_band(panel, generations, lowest, name, color_at(names.index(name)))
        panel.set_title(f"{graph[:30]}, k = {runs[0][0][1]}", fontsize=8)
        log_axis(panel, "x")
        log_axis(panel, "y", scale="symlog", linthresh=1)
        panel.set_ylim(-0.1, max(2, 1.5 * panel.dataLim.ymax))
    add_legend(figure)
    shown = sum(len(runs) for series in curves.values() for runs in series.values())
    note = f"The fewest conflicts so far on island 0: median and range over seeds. It shows {shown} of {len(rows)} runs"
    note += (
        f": those that searched only at their target, as with `colors`, on up to {MOST_PANELS} graphs"
        if shown < len(rows)
        else ""
    )
    return Plot("Convergence", figure, f"{note}.")


def _lowest_by(generations: np.ndarray, scores: list[tuple[int, int, int]]) -> np.ndarray:
    when, _, values = np.array(scores).T
    return np.minimum.accumulate(values)[np.maximum(np.searchsorted(when, generations, side="right") - 1, 0)]


def phase_transition(study: StudyInfo, rows: list[Row]) -> Plot | None:
    swept = [row for row in rows if row.target and {"kind", "density"} <= study.graphs.get(row.graph, {}).keys()]
    if len({study.graphs[row.graph]["density"] for row in swept}) < 3:
        return None
    name_of = series_names(rows)
    figure, (success, seconds) = panels(2, "density", "runs that reached the target (%)")

    def family(row: Row) -> str:
        cells = study.graphs[row.graph]
        return f"{name_of(row)}: {cells['kind']}, n = {cells.get('vertices')}, k = {row.target}"

    for at, (name, runs) in enumerate(by(swept, family).items()):
        points = dict(sorted(by(runs, lambda row: float(study.graphs[row.graph]["density"])).items()))
        rates = [100 * fmean(bool(run.reached) for run in same) for same in points.values()]
        times = [median(map(estimates.time_to_target, same)) for same in points.values()]
        for panel, values in ((success, rates), (seconds, times)):
            panel.plot(list(points), values, "o-", color=color_at(at), markersize=4, label=name)
    success.set_ylim(-4, 104)
    seconds.set_ylabel("median seconds")
    if any(run.reached for run in swept):
        seconds.set_ylim(0.8 * min(map(estimates.time_to_target, swept)), 1.2 * max(map(estimates.time_spent, swept)))
        log_axis(seconds, "y")
    add_legend(figure)
    return Plot("Across the phase transition", figure, "A median is drawn only where most runs reached the target.")
