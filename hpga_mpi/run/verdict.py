"""What a result says of rules: the objective, the timetable, or why there is none."""

from itertools import islice

import numpy as np

from hpga_mpi.bounds.base import Bounds
from hpga_mpi.bounds.certificates.gaps import Chain
from hpga_mpi.bounds.certificates.rules import Exhaustive, Oversize, Seats, UnequalSeats
from hpga_mpi.bounds.constrained import ConstrainedBounds
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import NO_LIMIT
from hpga_mpi.problem.features import ALONE
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.store.records import ObjectiveRecord, TimetableRecord

MOST_LOADS = 10_000
MOST_NAMED = 12
MOST_OBSTACLES = 3


def describe_objective(book: Rulebook, values: dict[str, float]) -> ObjectiveRecord | None:
    """From its terms' values, which are empty without a plan. It has no bound yet."""
    if not (objective := book.objective):
        return None
    listings = {term.listing_file: term.listing_title for term in objective.terms.values() if term.listing_file}
    value, has_clashes = objective.total(values) if values else None, objective.has_clashes(values)
    return ObjectiveRecord(objective.name, value, False, 0.0, values, objective.weights, has_clashes, listings)


def describe_timetable(book: Rulebook, plan: Ints) -> TimetableRecord | None:
    graph, rules, coloring = book.graph, book.compiled, book.coloring(plan)
    colors, groups = coloring.colors, [] if rules.needs else graph.groups
    k = coloring.num_colors
    if (graph.sizes is None and rules.is_plain) or rules.holds & ALONE or k > MOST_LOADS:
        return None
    apart = np.zeros(3, np.int64)
    for members, students in groups:
        # Each student's colors, on a stretch of the number line of their own.
        points = (np.sort(colors[members]) + (k + len(apart)) * np.arange(len(members))[:, None]).ravel()
        for gap in range(1, len(apart) + 1):
            is_met = points[np.searchsorted(points[:-1], points + gap)] == points + gap
            apart[gap - 1] += students[is_met.reshape(members.shape).any(axis=1)].sum()
    record = TimetableRecord(coloring.loads.tolist(), rules.capacity, graph.students * bool(groups), apart.tolist())
    if rules.capacities is not None:
        record.capacity, record.capacities = (
            None,
            [each if each < NO_LIMIT else None for each in rules.capacities[:k].tolist()],
        )
    if rules.rooms:
        record.rooms = dict(zip(book.room_names, rules.rooms.capacities.tolist(), strict=True))
        record.buildings = {room: building for room, building in book.buildings.items() if building}
    for (column, name), vertices in sorted(book.resources.items()):
        record.resources[f"{column[:1].upper()}{column[1:]} {name}"] = list(map(str, graph.names.take(vertices)))
    record.minutes = book.minutes.tolist() if book.minutes.max(initial=-1) >= 0 else []
    if groups and book.palette and (days := book.palette.column("day")):
        record.students_by_day, record.students_on_one_day = _count_doubles(graph, days, colors)
    return record


def _count_doubles(graph: Graph, days: list[str], colors: Ints) -> tuple[dict[str, int], int]:
    """The students with two exams on each day, and on any."""
    names, day_of = np.unique(days, return_inverse=True)
    by_day, total = np.zeros(len(names), np.int64), 0
    for members, students in graph.groups:
        own = np.sort(day_of[colors[members]])
        is_second = (own[:, 1:] == own[:, :-1]) & (names[own[:, 1:]] != "")
        total += int(students[is_second.any(axis=1)].sum())
        is_second[:, 1:] &= ~is_second[:, :-1] | (own[:, 2:] != own[:, :-2])
        np.add.at(by_day, own[:, 1:][is_second], students[np.nonzero(is_second)[0]])
    return {name: many for name, many in zip(names.tolist(), by_day.tolist(), strict=True) if name}, total


def _advise(constrained: ConstrainedBounds, *, more_may_help: bool, is_limited: bool) -> str:
    rules, certificate = constrained.rules, constrained.certificate
    more = "add colors to the palette" if rules.palette_size == constrained.most_colors else "raise --colors"
    ways = [*([more] if more_may_help else []), "loosen a rule"]
    ways += dict.fromkeys(way for rule in constrained.book.rules for way in rule.ways_to_loosen())
    is_not_edges = isinstance(certificate, Oversize | Seats | UnequalSeats | Chain) or len(certificate.vertices) == 1
    if not (rules.permits_clashes or is_not_edges or not rules.graph.num_edges):
        ways.append(f"use {'--colors K ' if not is_limited else ''}--minimize clashes for the fewest clashes")
    advice = ", or ".join(ways)
    return advice[0].upper() + advice[1:]


def describe_failure(constrained: Bounds) -> str | None:
    if constrained.colors is not None:
        return None
    assert isinstance(constrained, ConstrainedBounds)  # A plain coloring always exists.
    rules, certificate = constrained.rules, constrained.certificate
    is_for_good = constrained.is_impossible and certificate.holds_for_any_colors(rules)
    more_may_help = not is_for_good and (
        bool(rules.palette_size) or max(constrained.most_colors + 1, constrained.fewest_colors) <= rules.enough_colors
    )
    is_limited = more_may_help or bool(rules.cost)
    within = f" with {count(constrained.most_colors, 'color')}" if is_limited and not is_for_good else ""
    advice = _advise(constrained, more_may_help=more_may_help, is_limited=is_limited)
    if obstacles := list(
        islice(
            (each for rule in constrained.book.rules for each in rule.obstacles(constrained.most_colors)),
            MOST_OBSTACLES,
        )
    ):
        return f"it is proven that the rules cannot be kept, because {'. Also, '.join(obstacles)}."
    if not constrained.is_impossible:
        return (
            f"no coloring that keeps the rules{within} was found in time, but it is not proven that there is none. "
            f"Allow more time. {advice}."
        )
    cause = "every way to color it was tried" if isinstance(certificate, Exhaustive) else certificate.explain()
    if named := list(map(quote, constrained.book.graph.names.take(certificate.vertices[:MOST_NAMED]))):
        cause += f": {', '.join(named)}{' and more' if len(certificate.vertices) > MOST_NAMED else ''}"
    if rows := list(islice(constrained.book.rows_among(certificate.vertices), MOST_NAMED + 1)):
        cause += f". Their rules are {'; '.join(rows[:MOST_NAMED])}{'; and more' if len(rows) > MOST_NAMED else ''}"
    return f"it is proven that the rules cannot be kept{within}, because {cause}. {advice}."
