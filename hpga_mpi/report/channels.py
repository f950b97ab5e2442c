"""The part of a run's report that shows a frequency plan: who has which channel, and where the interference lies."""

from collections import Counter

from hpga_mpi.reading.tabular.values import number
from hpga_mpi.report.entries import Entry, natural
from hpga_mpi.report.page import Plot, Section
from hpga_mpi.report.plots import add_legend, color_at, color_ticks, panels

MOST_LABELED = 60
MOST_BARS = 25
WISH_COLUMNS = ("source", "target", "source_color", "target_color", "cost")
Listing = tuple[list[str], list[list[str]]]


def describe(entries: list[Entry], color_names: list[str], listings: list[Listing]) -> Section:
    """A listing with the columns of wishes shows interference."""
    numbers, paid, marked = {name: str(color) for color, name in enumerate(color_names)}, Counter[str](), set()
    for header, rows in listings:
        for row in rows if set(WISH_COLUMNS) <= set(header) else ():
            source, target, first, second, cost = (row[header.index(name)] for name in WISH_COLUMNS)
            marked |= {(source, numbers.get(first, first)), (target, numbers.get(second, second))}
            paid.update(dict.fromkeys([source, target], number(cost) or 0))
    plots = [_chart(entries, color_names, marked), *([_interference(paid)] if paid else [])]
    return Section("Channels", plots=plots)


def _chart(entries: list[Entry], color_names: list[str], marked: set[tuple[str, str]]) -> Plot:
    rows = {label: row for row, label in enumerate(sorted({entry.label for entry in entries}, key=natural))}
    figure, (panel,) = panels(1, "channel", "cell", height=min(9, 1.6 + 0.14 * len(rows)))
    size = max(1.0, min(6.0, 420 / max(len(rows), 1 + max(entry.color for entry in entries))))
    for name, is_marked in (("assigned", False), ("breaks a wish", True)):
        if points := [
            (each.color, rows[each.label]) for each in entries if ((each.label, str(each.color)) in marked) == is_marked
        ]:
            colors, cells = zip(*points, strict=True)
            height = min(6.0, 420 / len(rows)) + 2 * is_marked
            panel.plot(
                colors,
                cells,
                "|",
                markersize=max(2, height),
                markeredgewidth=size + is_marked,
                color=color_at(is_marked),
                label=name,
            )
    panel.invert_yaxis()
    color_ticks(panel, color_names)
    if len(rows) <= MOST_LABELED:
        panel.set_yticks(range(len(rows)), [label[:30] for label in rows])
    if marked:
        add_legend(figure)
    return Plot("Cells by channels", figure, "The cells are sorted by name.")


def _interference(paid: Counter[str]) -> Plot:
    labels, costs = zip(*paid.most_common(MOST_BARS)[::-1], strict=True)
    figure, (panel,) = panels(1, "cost of the broken wishes that the cell is in", "", height=0.9 + 0.2 * len(labels))
    panel.barh(range(len(labels)), costs, color=color_at(1), tick_label=[label[:30] for label in labels])
    return Plot(
        "Where the interference lies",
        figure,
        (f"The {len(labels)} worst of {len(paid):,} cells." if len(paid) > MOST_BARS else ""),
    )
