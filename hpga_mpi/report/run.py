"""The report of one run."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from msgspec.structs import astuple
from numpy.typing import NDArray

from hpga_mpi.common.phrases import figure as shown
from hpga_mpi.report import channels, maps, timetable
from hpga_mpi.report.calendar_file import calendar_file
from hpga_mpi.report.entries import read_entries
from hpga_mpi.report.handout import Handout
from hpga_mpi.report.page import Page, Plot, Section, Table
from hpga_mpi.report.plots import add_legend, class_fills, color_at, color_ticks, log_axis, panels, whole_ticks
from hpga_mpi.search.registry import METHODS
from hpga_mpi.store.codec import decode_json
from hpga_mpi.store.ledger import HANDOUT
from hpga_mpi.store.migration import NewerFormat
from hpga_mpi.store.plan_files import MAP, read_table
from hpga_mpi.store.records import RunRecord, Trace
from hpga_mpi.store.run_files import TRACE, read_record

MOST_LISTED_ROWS = 1000
MOST_LABELED_VERTICES = 60


def describe(folder: Path) -> Page:
    record, trace = read_record(folder), read_trace(folder)
    entries, names = [] if record.failure else read_entries(folder, record), timetable.color_names(record.palette)
    labels, colors = [entry.label for entry in entries], [entry.color for entry in entries]
    plots = [(_value_by_time if record.objective else _colors_by_time)(record, trace)] if record.history else []
    if trace.tasks:
        plots.append(_tasks_by_time(record, trace))
    if record.methods:
        plots.append(_time_by_method(record))
    if colors:
        plots.append(_class_sizes(colors, names))
    if colors and (folder / MAP).exists():
        plots.insert(0, maps.draw(folder / MAP))
    elif trace.edges and 0 < len(colors) == record.graph.vertices:
        plots.append(_drawing(labels, colors, trace.edges))
    titles = record.objective.listings if record.objective and entries else {}
    listings = {title: read_table(folder / Path(name).name) for name, title in titles.items()}
    tables = [_summary(record), *_terms(record), *_time_by_role(record), *_reading(record), *_listed(listings)]
    sections, handout = [Section(tables=tables, plots=plots)], None
    if record.timetable and colors:
        sections = [
            Section(tables=tables),
            *([timetable.by_name(record.timetable, entries, record.palette)] if record.palette else []),
        ]
        if Handout.suits(record):
            handout = Handout(record, entries).page()
            sections.insert(0, replace(handout.sections[0], text=f"{HANDOUT} has this to print, with an index."))
        elif record.rules_sha256 and not record.timetable.students and not (folder / MAP).exists():
            sections.append(channels.describe(entries, names, list(listings.values())))
        sections += [timetable.describe(record.timetable, entries, record.palette), Section(plots=plots)]
    return Page(
        f"{record.graph.name}: {'no coloring' if record.failure else f'{record.num_colors} colors'}",
        f"{record.graph.vertices:,} vertices and {record.graph.edges:,} edges. {_quality(record)}",
        [*sections, Section(tables=[_history(record)])],
        handout=handout,
        files=calendar_file(record.graph.name, record.palette.columns, entries) if record.palette and entries else {},
    )


def _quality(record: RunRecord) -> str:
    if record.failure:
        return record.failure[0].upper() + record.failure[1:]
    if objective := record.objective:
        warning = "Some neighbors share a color; see clashes.csv. " if objective.has_clashes else ""
        proven = ", proven lowest" if objective.optimal else ""
        return f"{warning}Cost: {objective.name} {shown(objective.value or 0)}{proven}."
    quality = "This is optimal" if record.optimal else f"No coloring has fewer than {record.lower_bound}"
    return f"{quality}: {record.proof.explanation}." if record.proof else f"{quality}."


def read_trace(folder: Path) -> Trace:
    """Empty if there is none, as for a run that was killed before its first checkpoint."""
    try:
        return decode_json((folder / TRACE).read_bytes(), Trace) or Trace()
    except (OSError, NewerFormat):
        return Trace()


def _reading(record: RunRecord) -> list[Table]:
    note = "Something about the input was guessed. Check its labels." if record.reading.guessed else ""
    rows = [[text] for text in record.reading.unused]
    return [Table("Input that was not used", ["What"], rows, note)] if rows or note else []


def _terms(record: RunRecord) -> list[Table]:
    if not (record.objective and record.objective.terms):
        return []
    terms = ((name, value, record.objective.weights.get(name, 1)) for name, value in record.objective.terms.items())
    rows = [(name, shown(value), shown(weight), shown(value * weight)) for name, value, weight in terms]
    return [Table("The cost by term", ("Term", "Value", "Weight", "Cost"), rows)]


def _listed(listings: dict[str, channels.Listing]) -> list[Table]:
    return [
        Table(
            title,
            [name.replace("_", " ").capitalize() for name in header],
            rows[:MOST_LISTED_ROWS],
            (f"The first {MOST_LISTED_ROWS:,} of {len(rows):,}." if len(rows) > MOST_LISTED_ROWS else ""),
        )
        for title, (header, rows) in listings.items()
        if rows
    ]


def _summary(record: RunRecord) -> Table:
    layout = record.layout
    is_oversubscribed = 0 < layout.cores * layout.hosts < layout.ranks
    cells = {
        "Colors": record.num_colors,
        "Lower bound": record.lower_bound,
        "Estimate": record.estimate,
        "Found after": f"{record.seconds_to_best:.2f} s",
        "Ran for": f"{record.seconds:.2f} s",
        "Stopped by": record.stop_reason or "not stopped",
        "Preset": record.config.get("preset"),
        "Ranks": f"{layout.ranks}{' (oversubscribed)' if is_oversubscribed else ''}",
        "Islands": len(layout.islands),
        "Seed": record.seed,
    }
    clique = f"Largest clique: {', '.join(map(str, record.clique))}" if record.clique else ""
    return Table("Summary", list(cells), [list(cells.values())], clique)


def _time_by_role(record: RunRecord) -> list[Table]:
    rows = [(name, *(f"{each:.2f}" for each in astuple(role))) for name, role in sorted(record.roles.items())]
    if not (rows and (machine := record.environment)):
        return []
    note = f"Seconds, summed over the ranks, after {record.startup_seconds or 0:.2f} s of start-up. It ran on "
    note += f"{', '.join(machine.hosts)}: {machine.cpu} ({machine.instruction_set}), Python {machine.python}"
    note += f", {machine.mpi}" if machine.mpi else ""
    if (slaves := record.roles.get("slave")) and (total := sum(astuple(slaves))):
        note += f". The slaves were busy for {100 * slaves.work / total:.0f} % of their time"
    return [Table("Where the time went", ("Role", "At work", "Messages", "Idle"), rows, f"{note}.")]


def _history(record: RunRecord) -> Table:
    rows = [
        (
            f"{entry.seconds:.3f}",
            entry.num_colors,
            "" if entry.value is None else shown(entry.value),
            "presolve" if entry.island is None else entry.island,
            entry.method,
        )
        for entry in record.history
    ]
    return Table("Improvements", ("Seconds", "Colors", "Cost", "Island", "Method"), rows)


def _method_color(method: str) -> str:
    return color_at(list(METHODS).index(method)) if method in METHODS else "#777777"


def _colors_by_time(record: RunRecord, trace: Trace) -> Plot:
    figure, (panel,) = panels(1, "seconds", "colors")
    best = [(entry.seconds, entry.num_colors) for entry in record.history]
    bounds = trace.lower_bounds or [(best[0][0], record.lower_bound)]
    for points, name, style in ((best, "best coloring", "-"), (bounds, "lower bound", "--")):
        seconds, values = zip(*points, (record.seconds, points[-1][1]), strict=True)
        panel.step(seconds, values, style, where="post", color="#333333", label=name)
    for method in dict.fromkeys(entry.method for entry in record.history):
        found = [(entry.seconds, entry.num_colors) for entry in record.history if entry.method == method]
        panel.plot(*zip(*found, strict=True), "o", color=_method_color(method), label=method)
    log_axis(panel, "x")
    whole_ticks(panel.yaxis)
    add_legend(figure)
    return Plot("Colors against time", figure, "Each dot is an improvement, colored by the method that found it.")


def _value_by_time(record: RunRecord, trace: Trace) -> Plot:
    figure, (panel,) = panels(1, "seconds", record.config["minimize"])
    points = [(entry.seconds, entry.value) for entry in record.history]
    panel.step(*zip(*points, (record.seconds, points[-1][1]), strict=True), where="post", color=color_at(0))
    log_axis(panel, "x")
    return Plot("Cost against time", figure, "The search cools in rounds, each longer than the one before.")


def _tasks_by_time(record: RunRecord, trace: Trace) -> Plot:
    islands = sorted({island for _, island, _, _ in trace.tasks})[:12]
    figure, axes = panels(len(islands), "seconds", "k")
    ks = [k for _, _, k, _ in trace.tasks]
    for island, panel in zip(islands, axes, strict=True):
        tasks = [task for task in trace.tasks if task[1] == island]
        ends = [*(task[0] for task in tasks[1:]), record.seconds]
        for method in dict.fromkeys(task[3] for task in tasks):
            spans = [(task[2], task[0], end) for task, end in zip(tasks, ends, strict=True) if task[3] == method]
            panel.hlines(*zip(*spans, strict=True), color=_method_color(method), linewidth=5, label=method)
        panel.set(title=f"island {island}", xlim=(0, record.seconds), ylim=(min(ks) - 1, max(ks) + 1))
        whole_ticks(panel.yaxis)
    add_legend(figure)
    note = f"The first {len(islands)} islands. " if len(islands) < len(record.layout.islands) else ""
    note += f"Sampled every {trace.task_spacing:.2g} s." if trace.task_spacing else ""
    return Plot("Which island worked on which k", figure, note)


def _time_by_method(record: RunRecord) -> Plot:
    spent = [(each.seconds, name, f" {each.iterations:,} iterations") for name, each in record.methods.items()]
    spent += [(seconds, f"{name} prover", "") for name, seconds in record.provers.items()]
    seconds, names, labels = zip(*sorted(spent), strict=True)
    figure, (panel,) = panels(1, "seconds, summed over ranks", "", height=0.9 + 0.3 * len(spent))
    bars = panel.barh([name[-40:] for name in names], seconds, color=list(map(_method_color, names)))
    panel.bar_label(bars, labels)
    panel.margins(x=0.3)
    return Plot("Time by method", figure)


def _class_sizes(colors: list[int], names: list[str]) -> Plot:
    figure, (panel,) = panels(1, "color", "vertices", height=2.4)
    panel.bar(*np.unique(colors, return_counts=True), color=color_at(0))
    color_ticks(panel, names)
    whole_ticks(panel.yaxis)
    return Plot("Sizes of the color classes", figure)


def _drawing(labels: list[str], colors: list[int], edges: list[tuple[int, int]]) -> Plot:
    figure, (panel,) = panels(1, "", "", height=6.5)
    pairs = np.array(edges, np.int64).reshape(-1, 2)
    points = _spring_layout(len(colors), pairs)
    fills = class_fills(colors)
    is_labeled = len(colors) <= MOST_LABELED_VERTICES
    panel.add_collection(LineCollection(list(points[pairs]), colors="#8a94a0", linewidths=0.5, alpha=0.6))
    panel.scatter(points[:, 0], points[:, 1], s=200 if is_labeled else 70, c=fills, edgecolors="white", zorder=2)
    if is_labeled:
        for label, point in zip(labels, points, strict=True):
            panel.annotate(label[:20], point, xytext=(0, 8), textcoords="offset points", ha="center", fontsize=8)
    panel.set_axis_off()
    return Plot("The colored graph", figure)


def _spring_layout(n: int, edges: NDArray[np.int64]) -> NDArray[np.float64]:
    """Fruchterman and Reingold's, with a pull to the middle that keeps components in view."""
    adjacent = np.zeros((n, n))
    adjacent[edges[:, 0], edges[:, 1]] = adjacent[edges[:, 1], edges[:, 0]] = 1
    points: NDArray[np.float64] = np.random.default_rng(0).normal(size=(n, 2)) * np.sqrt(n) / 3
    for reach in np.linspace(np.sqrt(n) / 5, 0.01, 200):
        offsets = points[:, None] - points[None]
        distances = np.maximum(np.linalg.norm(offsets, axis=2), 0.01)
        forces = np.einsum("ijk,ij->ik", offsets, 1 / distances**2 - adjacent * distances) - 0.5 * points
        points += reach * forces / np.maximum(np.linalg.norm(forces, axis=1, keepdims=True), 1e-9)
    return points
