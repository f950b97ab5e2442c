"""The report of an experiment: its tables, and whichever plots its runs allow."""

from pathlib import Path
from statistics import fmean

from hpga_mpi.experiments.table import Row, StudyInfo, read_manifest, read_runs
from hpga_mpi.report import comparing, curves, paper_table, scaling, summary
from hpga_mpi.report.grouping import by, describe_ranks, keep_releases_apart
from hpga_mpi.report.page import Page, Section, Table
from hpga_mpi.store.ledger import SUMMARIES


def describe(folder: Path) -> Page:
    manifest, stored = read_manifest(folder), read_runs(folder)
    position = {key: at for at, key in enumerate(manifest.keys)}
    rows = sorted(
        (row for row in stored if row.key in position or not position), key=lambda row: position.get(row.key, 0)
    )
    text = f"{manifest.description} {len(rows)} of {len(position or rows)} runs are done"
    text += f", and {sum(row.status != 'ok' for row in rows)} of them failed."
    if len(rows) < len(stored):
        text += (
            f" runs.csv also has {len(stored) - len(rows)} from other settings or input files, which are left out here."
        )
    if len(releases := {row.release or "one that did not record itself" for row in rows}) > 1:
        text += f" They come from {len(releases)} releases, which are kept apart: {', '.join(sorted(releases))}."
    infos = {info.name: info for info in manifest.studies}
    studies = {name: keep_releases_apart(runs) for name, runs in by(rows, lambda row: row.study).items()}
    cases = {name: summary.cases_of(runs) for name, runs in studies.items()}
    sections, tables = [], []
    for name, runs in studies.items():
        study, comparisons = infos.get(name, StudyInfo(name)), comparing.compare(runs)
        sections.append(_section(folder, study, runs, cases[name], comparisons))
        tables.append(paper_table.as_latex(study, cases[name], comparisons).encode())
    files = (summary.as_csv([case for each in cases.values() for case in each]), b"\n".join(tables)) if rows else ()
    return Page(manifest.title, text, sections, files=dict(zip(SUMMARIES, files, strict=False)))


def _section(
    folder: Path, study: StudyInfo, rows: list[Row], cases: list[summary.Case], comparisons: list[comparing.Comparison]
) -> Section:
    tables, scaling_plots = scaling.describe(rows, is_weak=study.scaling == "weak")
    tables += filter(None, [_by_variant(rows), summary.by_graph(study, cases), comparing.as_table(comparisons)])
    plots = [curves.time_to_target(rows), curves.first_colorings(rows), curves.convergence(folder, rows)]
    plots += [*curves.colors_by_time(folder, rows), curves.phase_transition(study, rows)]
    if failed := [(row.graph, row.variant, row.ranks, row.seed, row.error) for row in rows if row.status != "ok"]:
        tables.append(Table("Failed runs", ("Graph", "Variant", "Ranks", "Seed", "Error"), failed))
    return Section(study.name, study.description, tables, [*scaling_plots, *filter(None, plots)])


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
        lines.append((variant, describe_ranks(runs), *counts, f"{total:.6g} on {len(graphs)}"))
    header = ("Variant", "Ranks", "Runs", "Failed", "Reached target", "Proven optimal", "Sum of mean colors, on graphs")
    return Table("By variant", header, lines)
