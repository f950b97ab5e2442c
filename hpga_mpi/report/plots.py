"""The look that all plots share."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's colors, which stay apart for color-blind readers.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MOST_PANELS = 12
MOST_NAMED_TICKS = 60


@contextmanager
def plot_style() -> Iterator[None]:
    style: Any = {
        "text.parse_math": False,  # A `$` in a label is text.
        "text.usetex": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.alpha": 0.25,
        "legend.frameon": False,
        "font.size": 9,
        "pdf.fonttype": 42,  # Publishers refuse Type 3.
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        yield


def color_at(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def class_fills(colors: list[int]) -> Any:
    """A fill for each vertex, by its color."""
    classes, maps = np.unique(colors, return_inverse=True)[1], matplotlib.colormaps
    if classes.max() < 20:
        return maps["tab20"]((2 * classes + classes // 10) % 20)
    return maps["turbo"](classes / classes.max())


def panels(count: int, x_label: str, y_label: str, *, height: float = 3.2) -> tuple[Figure, list[Axes]]:
    columns = 2 if count in (2, 4) else min(count, 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(7.6, height if rows == 1 else 2.4 * rows + 0.4), layout="constrained")
    axes = [figure.add_subplot(rows, columns, at + 1) for at in range(count)]
    for at, panel in enumerate(axes):
        panel.set(xlabel=x_label if at + columns >= count else "", ylabel="" if at % columns else y_label)
    return figure, axes


def whole_ticks(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def color_ticks(panel: Axes, names: list[str]) -> None:
    """Along the bottom, by the palette's names if there are any."""
    whole_ticks(panel.xaxis)
    if names:
        shown = range(0, len(names), math.ceil(len(names) / MOST_NAMED_TICKS))
        panel.set_xticks(shown, [names[color][:24] for color in shown], rotation=90, fontsize=7)
        if isinstance(panel.figure, Figure):
            panel.figure.set_figheight(panel.figure.get_figheight() + 0.8)


def log_axis(panel: Axes, which: str, **options: Any) -> None:
    """The default tick labels are math text, which is turned off."""
    getattr(panel, f"set_{which}scale")(options.pop("scale", "log"), **options)
    axis = getattr(panel, f"{which}axis")
    axis.set_major_formatter("{x:g}")
    low, high = axis.get_view_interval()
    span = high / low if low > 0 else math.inf
    digits = "23456789" if span < 4 else "25" if span < 100 else ""
    axis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in digits else "")


def add_legend(figure: Figure) -> None:
    entries = {
        text: handle
        for panel in figure.axes
        for handle in (*panel.lines, *panel.collections)
        if (text := str(handle.get_label())) and not text.startswith("_child")
    }
    # The space keeps matplotlib from hiding a name that starts with an underscore.
    labels = [f" {text[:60]}" for text in entries]
    columns = max(1, min(5, 90 // (8 + max(map(len, labels), default=0))))
    figure.legend(list(entries.values()), labels, loc="outside lower center", ncols=columns)
