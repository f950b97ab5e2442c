"""Vertices that share a teacher, a cohort or another resource must differ."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import Columns
from hpga_mpi.problem.adjacency import Flags
from hpga_mpi.problem.group_limit import GroupLimit
from hpga_mpi.problem.pairs import Pairs, bands_between, no_rows
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring


class Resources(Rule):
    """`Vertices` has read their columns."""

    options = (
        Option(
            "resources",
            Columns,
            "A,B",
            "columns of --vertices; those that share a value must differ",
            columns_of="vertices",
        ),
    )

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        if request.value("vertices") is None:
            raise InputError("--resources names columns of --vertices. Add that table, or drop it.")
        self._names, users = (
            [f"{column} {quote(name)}" for column, name in builder.resources],
            list(builder.resources.values()),
        )
        limits.check_size("--resources", edges=sum(len(each) ** 2 // 2 for each in users))
        pairs = [np.array(each)[np.column_stack(np.triu_indices(len(each), 1))] for each in users]
        self._u, self._v = ends = np.concatenate([no_rows(2), *pairs]).T
        self._resource_of, self._overlaps = np.arange(len(users)).repeat(list(map(len, pairs))), builder.overlaps
        u, v = np.unique(np.sort(ends, axis=0), axis=1)
        builder.bar(Pairs(bands_between(u, v, 0, 0)))
        if len(self._overlaps) and builder.palette and users:
            groups, vertices = np.arange(len(users)).repeat(list(map(len, users))), np.concatenate(users)
            builder.constraints.append(
                GroupLimit.apart_in_time(groups, vertices, builder.slots, self._overlaps, len(builder.palette.rows))
            )

    def faults(self, coloring: Coloring) -> Iterator[str]:
        meet = coloring.where(self._u, self._v, lambda _, a, b: (a == b) | coloring.overlap(self._overlaps, a, b))
        for at, a, b in islice(meet, MOST_FAULTS):
            when = (
                f"both have color {coloring.shown(a)}"
                if a == b
                else f"their periods {coloring.shown(a)} and {coloring.shown(b)} overlap"
            )
            ends = f"{coloring.name(self._u[at])} and {coloring.name(self._v[at])}"
            yield f"{ends} share the {self._names[self._resource_of[at]]}, and {when}"

    def rows_among(self, is_named: Flags) -> Iterator[str]:
        return (f"the {self._names[at]}" for at in np.unique(self._resource_of[is_named[self._u] & is_named[self._v]]))
