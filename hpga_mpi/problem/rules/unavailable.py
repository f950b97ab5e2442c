"""The colors in which a resource, or a student, cannot attend."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.adjacency import Flags
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.entries import COLOR, Field
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring

FIELDS = (
    Field("resource", "name", "teacher|instructor|lecturer|staff|person|student|cohort", "id|name|who|group|class"),
    COLOR._replace(words=f"{COLOR.words}|days?|dates?|unavailable", limit=MOST_COLORS, repeats=True),
)
MOST_ALLOWED = 10**7  # Allowed colors, of all vertices together.


class Unavailable(Rule):
    options = (Option("unavailable", FilePath, "FILE", "a resource,color table of when someone cannot attend", FIELDS),)

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        records, self._graph, attends = (
            request.records("unavailable", builder),
            builder.graph,
            defaultdict[str, set[int]](set),
        )
        for name, vertices in (
            *((name, each) for (_, name), each in builder.resources.items()),
            *builder.graph.enrolled,
        ):
            attends[" ".join(name.casefold().split())].update(vertices)
        self._rows, self._absent = [], {}  # A vertex, a color and a row, and what each row says.
        for row, (name, color) in enumerate(zip(records["resource"], records["color"].tolist(), strict=True)):
            if (key := " ".join(name.casefold().split())) not in attends:
                raise records.error(row, f"{quote(name)} is no student, and in no column of --resources. Mend the row.")
            self._rows += [(vertex, color, row) for vertex in sorted(attends[key])]
            self._absent[row] = f"{quote(name)} cannot attend ({records.where(row)})"
        self._limit = len(builder.palette.rows) if builder.palette else request.value("colors")

    def complete(self, builder: ProblemBuilder) -> None:
        barred = defaultdict(set)
        for vertex, color, _ in self._rows:
            barred[vertex].add(color)
        limit = self._limit or builder.enough_colors + 1 + max((color for _, color, _ in self._rows), default=0)
        if limit * len(barred) > MOST_ALLOWED:
            raise InputError("--unavailable needs a --palette or a lower --colors, on a problem this large.")
        self._stranded = [v for v, colors in barred.items() if not builder.restrict(v, set(range(limit)) - colors)]
        for vertex in self._stranded:
            builder.rule_out(vertex, limit)

    def faults(self, coloring: Coloring) -> Iterator[str]:
        vertices, colors, rows = np.array(self._rows, np.int64).reshape(-1, 3).T
        for at in islice(np.flatnonzero(coloring.has(vertices, colors)), MOST_FAULTS):
            name, color = coloring.name(vertices[at]), coloring.shown(colors[at])
            yield f"{name} has color {color}, in which {self._absent[rows[at]]}"

    def rows_among(self, is_named: Flags) -> Iterator[str]:
        return iter(dict.fromkeys(self._absent[row] for vertex, _, row in self._rows if is_named[vertex]))

    def obstacles(self, num_colors: int) -> Iterator[str]:
        for vertex in self._stranded:
            causes = islice(self.rows_among(np.arange(self._graph.num_vertices) == vertex), 5)
            name = quote(self._graph.names.take([vertex])[0])
            yield f"{name} has no color left: {', and '.join(causes)}. Remove a row"

    def ways_to_loosen(self) -> Iterator[str]:
        yield "remove rows of --unavailable"
