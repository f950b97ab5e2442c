"""Reading a table of colors, as coloring.csv is one, and writing the plain one quickly."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.formats.rule_sources import rows_of
from hpga_mpi.formats.tables import format_rows
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.entries import COLOR, VERTEX, Field, Records
from hpga_mpi.model.labels import Labels


def format_coloring(labels: Labels, colors: Ints) -> bytes:
    if isinstance(labels.values, np.ndarray):
        return b"vertex,color\n" + text.format_pairs(labels.values, colors, b"", ord(","))
    rows = zip(labels.cells_of(np.arange(len(colors))), colors.tolist(), strict=True)
    return format_rows([(*labels.heading, "color"), *((*cells, color) for cells, color in rows)])


def read_colors(path: Path, labels: Labels, color_names: Sequence[str], more: Sequence[Field] = ()) -> Records:
    """Rows that name no vertex are kept aside."""
    from hpga_mpi.formats.rule_table import TableReader

    return TableReader(rows_of(path, "coloring"), (VERTEX, COLOR, *more), labels, color_names).read(keeps_strays=True)
