"""The rules and the objective of one problem: as they were given, for checks, and compiled, for searches."""

from __future__ import annotations

import copy
from collections.abc import Iterator

import numpy as np

from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.settings import Demands
from hpga_mpi.rules import OBJECTIVES, RULES
from hpga_mpi.rules.base import Coloring, Objective, Request, Rule
from hpga_mpi.rules.draft import Draft

MOST_NEIGHBORS = 2**23 - 1  # Under an objective, floats must count a vertex's neighbors exactly.


def rules_asked(demands: Demands) -> list[type[Rule]]:
    return [kind for kind in RULES if any(option.key in demands.rules for option in kind.options)]


def is_plain(demands: Demands) -> bool:
    return not demands.minimize and all(kind.is_plain for kind in rules_asked(demands))


class Rulebook:
    """Attributes:
    fixed: The colors that plain coloring must keep, or -1.
    compiled: None if plain coloring serves all the rules.
    """

    def __init__(self, graph: Graph, demands: Demands, request: Request) -> None:
        kind = OBJECTIVES[demands.minimize] if demands.minimize else None
        draft = Draft(graph, permits_clashes=bool(kind and kind.permits_clashes))
        self.rules = [rule(request, draft) for rule in rules_asked(demands)]
        self.graph, self.fixed, self.permits_clashes = draft.graph, draft.fixed, draft.permits_clashes
        self.objective: Objective | None = None
        cost = None
        if kind and demands.minimize and demands.colors:
            _check_objective_fits(graph, demands.colors)
            self.objective = kind(request, self.graph, demands.colors)
            cost = self.objective.compile(demands.minimize)
        self.compiled = None if request.is_plain else draft.finish(cost)

    def portable(self) -> Rulebook:
        """A copy for another process."""
        book = copy.copy(self)
        book.graph = self.graph.portable()
        if self.objective:
            book.objective = copy.copy(self.objective)
            book.objective.graph = book.graph
        return book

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

    def faults(self, colors: Ints) -> Iterator[str]:
        """What a coloring of all vertices breaks, apart from edges."""
        coloring = self.coloring(colors)
        k = coloring.num_colors if not self.compiled else min(coloring.num_colors, MOST_COLORS + len(colors))
        for name, color in coloring.named(colors >= k):
            yield f"{name} has color {color}, but the colors are 0 to {k - 1}"
        if count_colors(colors) <= k:
            for rule in self.rules:
                yield from rule.faults(coloring)


def _check_objective_fits(graph: Graph, num_colors: int) -> None:
    """Each rank holds a number for each vertex and color."""
    most = min(MOST_COLORS, limits.memory_for_each_rank() // 8 // max(1, graph.num_vertices))
    if num_colors > most:
        raise InputError(f"--colors {num_colors} is over the limit of {most:,} for --minimize on this graph. Lower it.")
    if graph.adjacency.degrees.max(initial=0) > MOST_NEIGHBORS:
        raise InputError(f"{graph.name}: --minimize takes at most {MOST_NEIGHBORS:,} neighbors a vertex. Leave it out.")
