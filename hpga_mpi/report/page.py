"""A report's content, and writing it as a page. Jinja escapes all text, and plots are images."""

from __future__ import annotations

import base64
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from hpga_mpi.common.version import VERSION
from hpga_mpi.store.folder import make_folder
from hpga_mpi.store.ledger import HANDOUT, PLOTS, REPORT, Ledger

WRAPPED_WIDTH, PADDING = 32, 5  # In characters. Longer text wraps.


@dataclass
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    wide_column: str = ""  # It takes the room that the others leave, and its text wraps.

    def __post_init__(self) -> None:
        """Columns that are empty in every row are left out."""
        used = [at for at in range(len(self.header)) if not self.rows or any(row[at] != "" for row in self.rows)]
        self.header = [self.header[at] for at in used]
        self.rows = [tuple(row[at] for at in used) for row in self.rows]


@dataclass
class Plot:
    title: str
    figure: Figure
    note: str = ""


@dataclass
class Section:
    title: str = ""
    text: str = ""
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    is_handout: bool = False  # It is printed on pages of its own, and its tables' columns line up.

    def column_widths(self) -> dict[str, int]:
        """The characters that each column needs in any of the tables, with its padding."""
        widths: dict[str, int] = {}
        for table in self.tables:
            for column in zip(table.header, *table.rows, strict=True):
                longest = min(max(len(str(cell)) for cell in column), WRAPPED_WIDTH)
                widths[column[0]] = max(widths.get(column[0], 0), longest + PADDING)
        return widths


@dataclass
class Page:
    title: str
    text: str
    sections: list[Section]
    has_footer: bool = True
    handout: Page | None = None  # Saved as a page of its own.
    files: dict[str, bytes] = field(default_factory=dict)  # Saved beside it, by name.


def write_page(folder: Path, page: Page) -> Path:
    """Each plot is also saved in plots/, as PNG and PDF."""
    names, saved = set[str](), dict(page.files)

    def embed(section: Section, plot: Plot) -> str:
        titles = dict.fromkeys((section.title[:60], plot.title))
        name = re.sub(r"[^a-z0-9]+", "-", " ".join(titles).lower()).strip("-")
        names.add(name := f"{name}-{len(names)}" if name in names else name)
        for suffix in ("pdf", "png"):
            plot.figure.savefig(image := io.BytesIO(), format=suffix, dpi=130)
            saved[f"{PLOTS}/{name}.{suffix}"] = image.getvalue()
        return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()

    template = jinja2.Environment(autoescape=True).from_string(
        files(__package__).joinpath("page.html").read_text("utf-8")
    )
    for name, each in ((HANDOUT, page.handout), (REPORT, page)):
        if each:
            saved[name] = template.render(page=each, embed=embed, version=VERSION).encode(errors="replace")
    ledger = Ledger(folder)
    ledger.claim(saved)
    ledger.remove_pages()
    make_folder(folder / PLOTS)
    for name, data in saved.items():
        ledger.write(name, data)
    return folder / REPORT
