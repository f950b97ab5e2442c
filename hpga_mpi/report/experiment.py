"""The report of an experiment: its tables, and whichever plots its runs allow."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, stdev

from hpga_mpi.experiments.table import Row, StudyInfo, read_manifest, read_runs
from hpga_mpi.report import curves
from hpga_mpi.report.grouping import by, time_of
from hpga_mpi.report.page import Page, Section, Table
from hpga_mpi.report.scaling import scaling_results

_SHOWN_ELSEWHERE = ("kind", "seed", "vertices", "edges")


def describe(folder: Path) -> Page:
    manifest, stored = read_manifest(folder), read_runs(folder)
    position = {key: at for at, key in enumerate(manifest.keys)}
    rows = sorted(
        (row for row in stored if row.key in position or not position), key=lambda row: position.get(row.key, 0)
    )
    text = f"{manifest.description} {len(rows)} of {len(position or rows)} runs are done"
    text += f", and {sum(row.status != 'ok' for row in rows)} of them failed."
    if len(rows) < len(stored):
        text += f" runs.csv also has {len(stored) - len(rows)} from other settings, which are left out here."
    infos = {info.name: info for info in manifest.studies}
    studies = by(rows, lambda row: row.study).items()
    return Page(
        manifest.title, text, [_section(folder, infos.get(name, StudyInfo(name)), runs) for name, runs in studies]
    )


def _section(folder: Path, study: StudyInfo, rows: list[Row]) -> Section:
    tables = [_by_variant(rows), _by_graph(study, rows)]
    plots = [curves.time_to_target(rows), curves.first_colorings(rows), curves.convergence(folder, rows)]
    plots.append(curves.phase_transition(study, rows))
    if scaling := scaling_results(rows, is_weak=study.scaling == "weak"):
        tables.insert(0, scaling[0])
        plots.insert(0, scaling[1])
    if failed := [(row.graph, row.variant, row.ranks, row.seed, row.error) for row in rows if row.status != "ok"]:
        tables.append(Table("Failed runs", ("Graph", "Variant", "Ranks", "Seed", "Error"), failed))
    return Section(study.name, study.description, tables, [plot for plot in plots if plot])


def spread(values: Sequence[float | None], digits: str = ".3g") -> str:
    known = [value for value in values if value is not None]
    if not known or min(known) == max(known):
        return f"{known[0]:{digits}}" if known else ""
    return f"{fmean(known):{digits}} ± {stdev(known):.2g} ({min(known):{digits}} to {max(known):{digits}})"


def _ranks(rows: list[Row]) -> str:
    return f"{rows[0].ranks}{' (oversubscribed)' * any(row.cores and row.ranks > row.cores for row in rows)}"


def _reached(rows: list[Row]) -> str:
    aimed = [row for row in rows if row.target]
    return f"{sum(bool(row.reached) for row in aimed)} of {len(aimed)}" if aimed else ""


def _by_variant(rows: list[Row]) -> Table:
    lines = []
    for (variant, _), runs in by(rows, lambda row: (row.variant, row.ranks)).items():
        graphs = by([run for run in runs if run.num_colors is not None], lambda row: row.graph).values()
        total = sum(fmean(run.num_colors or 0 for run in same) for same in graphs)
        counts = (
            len(runs),
            sum(run.status != "ok" for run in runs),
            _reached(runs),
            sum(bool(run.optimal) for run in runs),
        )
        lines.append((variant, _ranks(runs), *counts, f"{total:.6g} on {len(graphs)}"))
    header = ("Variant", "Ranks", "Runs", "Failed", "Reached target", "Proven optimal", "Sum of mean colors, on graphs")
    return Table("By variant", header, lines)


def _by_graph(study: StudyInfo, rows: list[Row]) -> Table:
    extras = list(
        dict.fromkeys(name for cells in study.graphs.values() for name in cells if name not in _SHOWN_ELSEWHERE)
    )
    lines = []
    for graph, same_graph in by(rows, lambda row: row.graph).items():
        for runs in by(same_graph, lambda row: (row.variant, row.ranks)).values():
            colors, seconds = spread([run.num_colors for run in runs], ".5g"), spread(list(map(time_of, runs)))
            cost = spread([run.value for run in runs], ".5g")
            cells = [study.graphs.get(graph, {}).get(name, "") for name in extras]
            lines.append(
                (graph, runs[0].variant, _ranks(runs), len(runs), colors, cost, _reached(runs), seconds, *cells)
            )
    header = ("Graph", "Variant", "Ranks", "Runs", "Colors", "Cost", "Reached target", "Seconds")
    note = (
        "Mean ± standard deviation (minimum to maximum). Seconds run to the best coloring; with a target, they run "
        "to that target, and a run that missed it counts with its whole time. Later columns come with the graphs."
    )
    return Table("By graph", (*header, *(name.replace("_", " ") for name in extras)), lines, note)
