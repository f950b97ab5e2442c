"""Some vertices have their colors already."""

from __future__ import annotations

from collections.abc import Iterator

from hpga_mpi.model.entries import COLOR, place
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.schema import FilePath
from hpga_mpi.model.verify import clashing_edges, describe_clash
from hpga_mpi.rules.base import Coloring, Option, Request, Rule
from hpga_mpi.rules.draft import Draft


class Fixed(Rule):
    options = (Option("fixed", FilePath, "FILE", "a vertex,color table of colors that must be kept"),)
    is_plain = True

    def __init__(self, request: Request, draft: Draft) -> None:
        graph = draft.graph
        entries = request.entries("fixed", COLOR if request.is_plain else COLOR._replace(limit=MOST_COLORS))
        self._colors, faults = place(entries, graph.names)
        if faults:
            raise InputError(f"{faults[0]}. Mend the fixed colors.")
        if entries and not draft.permits_clashes:
            draft.fixed = self._colors
            # For a check, a clash is the coloring's fault to report, and no reason to refuse.
            if not request.only_checks and len(clashes := clashing_edges(graph, self._colors)):
                where = [entry.where for entry in entries if graph.names.find(entry.label) in clashes[0]][-1]
                raise InputError(f"{where}: {describe_clash(graph, self._colors, clashes[0])}. Mend the fixed colors.")
        for where, label, color in () if request.is_plain else entries:
            if not draft.restrict(graph.names.find(label) or 0, [color]):
                raise InputError(f"{where}: {quote(label)} is fixed to {color}, which it is not allowed. Mend one.")

    def faults(self, coloring: Coloring) -> Iterator[str]:
        has_moved = (self._colors >= 0) & (self._colors != coloring.colors)
        return (f"{name} does not have its fixed color" for name, _ in coloring.named(has_moved))
