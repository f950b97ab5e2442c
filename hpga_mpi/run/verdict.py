"""What a result says of rules: the objective, the timetable, or why there is no coloring."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.rules import Rules
from hpga_mpi.presolve.ruled import RuledBounds
from hpga_mpi.proofs.rules import Exhaustive, Oversize, Seats
from hpga_mpi.rules.base import Coloring
from hpga_mpi.store.records import ObjectiveRecord, TimetableRecord

MOST_LOADS = 10_000
MOST_NAMED = 12


def describe_objective(ruled: RuledBounds) -> ObjectiveRecord | None:
    if not (objective := ruled.rules.cost):
        return None
    value = None if ruled.colors is None else ruled.value
    return ObjectiveRecord(objective.name, value, ruled.is_lowest, ruled.least_value)


def describe_timetable(graph: Graph, rules: Rules | None, colors: Ints) -> TimetableRecord | None:
    k = rules.cost.num_colors if rules and rules.cost else count_colors(colors)
    if (graph.sizes is None and not rules) or k > MOST_LOADS:
        return None
    apart = np.zeros(3, np.int64)
    for members, students in graph.groups:
        # Each student's colors, on a stretch of the number line of their own.
        points = (np.sort(colors[members]) + (k + len(apart)) * np.arange(len(members))[:, None]).ravel()
        for gap in range(1, len(apart) + 1):
            is_met = points[np.searchsorted(points[:-1], points + gap)] == points + gap
            apart[gap - 1] += students[is_met.reshape(members.shape).any(axis=1)].sum()
    capacity = rules.capacity if rules else None
    return TimetableRecord(Coloring(graph, colors, k).loads.tolist(), capacity, graph.students, apart.tolist())


def describe_failure(ruled: RuledBounds, graph: Graph) -> str | None:
    if ruled.colors is not None:
        return None
    rules, certificate = ruled.rules, ruled.certificate
    more_may_help = ruled.most_colors < rules.enough_colors and ruled.fewest_colors <= rules.enough_colors
    within = f" with {count(ruled.most_colors, 'color')}" * (more_may_help or rules.cost is not None)
    advice = "Raise --colors or loosen a rule" if more_may_help else "Loosen a rule"
    if not (rules.permits_clashes or isinstance(certificate, Oversize | Seats) or len(certificate.vertices) == 1):
        advice += f", or use {'--colors K ' * (not within)}--minimize clashes for the fewest clashes"
    if not ruled.is_impossible:
        return (
            f"no coloring that keeps the rules{within} was found in time, but it is not proven that there is none. "
            f"Allow more time. {advice}."
        )
    cause = "every way to color it was tried" if isinstance(certificate, Exhaustive) else certificate.explain()
    if named := list(map(quote, graph.names.take(certificate.vertices[:MOST_NAMED]))):
        cause += f": {', '.join(named)}{' and more' * (len(certificate.vertices) > MOST_NAMED)}"
    return f"it is proven that the rules cannot be kept{within}, because {cause}. {advice}."
