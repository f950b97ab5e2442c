"""The rules and the objective of one problem: as they were given, for checks, and compiled, for searches."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.rules import MOST_COLORS, Cost
from hpga_mpi.model.settings import Demands
from hpga_mpi.rules import OBJECTIVES, RULES
from hpga_mpi.rules.base import Coloring, Objective, Request, Rule
from hpga_mpi.rules.draft import Draft

MOST_NEIGHBORS = 2**23 - 1  # Under an objective, floats must count a vertex's neighbors exactly.


def rules_asked(keys: Collection[str]) -> list[type[Rule]]:
    return [kind for kind in RULES if any(option.key in keys for option in kind.options)]


def is_plain(demands: Demands, more_keys: Collection[str] = ()) -> bool:
    return not demands.minimize and all(kind.is_plain for kind in rules_asked([*demands.rules, *more_keys]))


class Rulebook:
    """`requests` are what the graph's file implies and what the user gave, each under its options' keys.

    Attributes:
        fixed: The colors that plain coloring must keep, or -1.
        start: An earlier coloring to start from, or -1.
        compiled: None if plain coloring serves all the rules.
    """

    def __init__(self, graph: Graph, demands: Demands, requests: list[tuple[Mapping[str, object], Request]]) -> None:
        kind, request = OBJECTIVES[demands.minimize] if demands.minimize else None, requests[-1][1]
        draft = Draft(graph, permits_clashes=bool(kind and kind.permits_clashes))
        self.rules = [rule(each, draft) for rule in RULES for keys, each in requests if rule in rules_asked(keys)]
        self.graph, self.fixed, self.permits_clashes = draft.graph, draft.fixed, draft.permits_clashes
        self.start, self.palette = draft.start, draft.palette
        self.objective: Objective | None = None
        cost, size = None, len(draft.palette.rows) if draft.palette else 0
        if size and (demands.colors or 0) > size:
            raise InputError(
                f"--colors {demands.colors} is more than the palette's {size} rows. Lower it, or add rows."
            )
        if kind and demands.minimize:
            if not (num_colors := demands.colors or size or kind.usual_colors(draft)):
                raise InputError(
                    f"--minimize {demands.minimize} needs --colors K, the number of colors that it may use."
                )
            self.objective = kind(request, draft, num_colors)
            cost = self.objective.compile(demands.minimize)
            _check_objective_fits(graph, cost)
        self.compiled = None if request.is_plain else draft.finish(cost)

    def portable(self) -> Rulebook:
        """A copy for another process."""
        book = copy.copy(self)
        book.graph = self.graph.portable()
        if self.objective:
            book.objective = copy.copy(self.objective)
            book.objective.graph = book.graph
        return book

    def has_digests(self, of_graph: str, of_rules: str | None) -> bool:
        """Whether a run that stored these had this problem."""
        return self.graph.has_digest(of_graph) and of_rules == (self.compiled.sha256 if self.compiled else None)

    def coloring(self, colors: Ints) -> Coloring:
        return Coloring(self.graph, colors, self.objective.num_colors if self.objective else count_colors(colors))

    def value(self, colors: Ints) -> float:
        """The objective's, or else the number of colors."""
        return self.objective.value(self.coloring(colors)) if self.objective else count_colors(colors)

    def is_kept_by(self, colors: Ints) -> bool:
        n = self.graph.num_vertices
        if len(colors) != n or not np.all((colors >= 0) & (colors < MOST_COLORS + n)):
            return False
        return (self.permits_clashes or not self.graph.adjacency.count_conflicts(colors)) and not any(
            self.faults(colors)
        )

    def remarks(self, colors: Ints) -> list[str]:
        return [remark for rule in self.rules for remark in rule.remarks(self.coloring(colors))]

    def rows_among(self, vertices: list[int]) -> Iterator[str]:
        is_named = np.zeros(self.graph.num_vertices, np.bool_)
        is_named[vertices] = True
        return (row for rule in self.rules for row in rule.rows_among(is_named))

    def faults(self, colors: Ints) -> Iterator[str]:
        """What a coloring of all vertices breaks, apart from edges."""
        coloring = self.coloring(colors)
        k = coloring.num_colors if not self.compiled else min(coloring.num_colors, MOST_COLORS + len(colors))
        k = min(k, len(self.palette.rows)) if self.palette else k
        for name, color in coloring.named(colors >= k):
            yield f"{name} has color {color}, but the colors are 0 to {k - 1}"
        if count_colors(colors) <= k:
            for rule in self.rules:
                yield from rule.faults(coloring)


def _check_objective_fits(graph: Graph, cost: Cost) -> None:
    """To anneal it, each rank holds a number for each vertex and color."""
    num_colors = cost.num_colors
    most = min(MOST_COLORS, limits.memory_for_each_rank() // 8 // max(1, graph.num_vertices * (not cost.counts_colors)))
    if num_colors > most:
        raise InputError(f"--colors {num_colors} is over the limit of {most:,} for --minimize on this graph. Lower it.")
    if graph.adjacency.degrees.max(initial=0) > MOST_NEIGHBORS:
        raise InputError(f"{graph.name}: --minimize takes at most {MOST_NEIGHBORS:,} neighbors a vertex. Leave it out.")
