"""The layouts that a table can have, and the choice among them.

Each layout proposes the readings that it sees. The one that fits best is taken, and a tie is refused. Two things
then hold for any table: what the reading left out is listed, and unless it was certain, its rivals are named.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from hpga_mpi.formats.tabular import (
    accounting,
    adjacency,
    advice,
    clues,
    doubts,
    edgelist,
    enrollments,
    groups,
    neighbors,
    points,
    roster,
    shapes,
    ticks,
)
from hpga_mpi.formats.tabular.advice import Offer
from hpga_mpi.formats.tabular.heading import find_views
from hpga_mpi.formats.tabular.table import Fit, Proposal, Table, View
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.settings import Reading


class Layout(NamedTuple):
    propose: Callable[[View], Iterator[Proposal]]  # Says how well it fits, and with which columns.
    settle: Callable[[list[View]], list[Proposal]]  # The readings that are left once the user has named the layout.
    read: Callable[[View, tuple[int, ...]], Graph]
    meaning: str


LAYOUTS = {
    name: Layout(module.propose, module.settle, module.read, meaning)
    for name, module, meaning in (
        ("polygons", shapes, "regions that share a border must differ"),
        ("points", points, "points within a radius must differ"),
        ("adjacency", adjacency, "each entry that is not 0 is an edge"),
        ("ticks", ticks, "each row marks a student's exams"),
        ("enrollments", enrollments, "a student's exams must all differ"),
        ("neighbors", neighbors, "each row has a vertex and its neighbors"),
        ("groups", groups, "the items in a row must all differ"),
        ("roster", roster, "each row has an item and what it uses, and items that share one must differ"),
        ("edgelist", edgelist, "each row is one edge"),
    )
}
MOST_OFFERS = 3
MOST_TRIED = 24


def read(table: Table, options: Reading) -> Graph:
    chosen, proposals = _choose(table, options)
    if options.wants_weights and chosen.format == "edgelist" and chosen.view.weight is None:
        numbers = accounting.spare_numbers(chosen)
        chosen = (
            chosen._replace(view=replace(chosen.view, weight=numbers[0]), is_evident=True)
            if len(numbers) == 1
            else chosen
        )
    graph = _read(chosen)
    graph.unused[:0] = [*table.unused, *accounting.left_out(chosen)]
    graph.warnings += doubts.about_any(chosen.view, graph)
    if not (_declared(table, options) or _is_certain(chosen)):
        own, rivals = _offer(chosen, proposals, options), _offers(proposals, options)
        if own and (rivals := [rival for rival in rivals if _shape(rival.graph) != _shape(own.graph)]):
            graph.guesses = [advice.guess_for(table.name, graph, own, rivals)]
    if not (graph.guesses or _declared(table, options) or options.columns):
        graph.warnings += accounting.overlooked(chosen)
    if not (_declared(table, options) or options.columns):
        graph.warnings += [f"{table.name}: {hint}" for hint in doubts.other_uses(chosen.view)]
    return graph


def _declared(table: Table, options: Reading) -> str | None:
    return options.format if options.format in LAYOUTS else "points" if options.radius is not None else table.declared


def _is_certain(proposal: Proposal) -> bool:
    is_plain = proposal.format == "edgelist" and (proposal.view.width <= 2 or bool(proposal.view.chosen))
    return proposal.fit == Fit.CERTAIN or proposal.is_evident or is_plain


def _choose(table: Table, options: Reading) -> tuple[Proposal, list[Proposal]]:
    """The reading to take, and all that were proposed."""
    table.missing, table.options = options.missing.strip() if options.missing else None, options
    if not table.sample:
        raise table.error(1, "the file holds no edges. Check that it is the right file.")
    declared, views = _declared(table, options), find_views(table, options)
    if options.weight and declared not in (None, "edgelist"):
        raise table.error(1, f"--weight is for edge lists, but this is read as {declared}. Leave it out.")
    proposals = LAYOUTS[declared].settle(views) if declared else _propose(views)
    if not (best := _only_best(proposals)):
        offers, hints = _offers(proposals, options), list(doubts.other_uses(views[-1]))
        raise advice.refusal(table, offers, hints, is_ambiguous=any(proposal.fit for proposal in proposals))
    is_inferred = not declared and best.columns and best.fit == Fit.FITS and not best.view.chosen
    if is_inferred and adjacency.are_entries(best.view, best.columns):
        line, fault = adjacency.fault(best.view)
        raise table.error(
            line, "\n".join([f"{fault} If it is no matrix:", *advice.listed(_offers(proposals, options))])
        )
    return best, proposals


def _propose(views: list[View]) -> list[Proposal]:
    proposals = [proposal for layout in LAYOUTS.values() for view in views for proposal in layout.propose(view)]
    # Enrollments are an edge list too, of another graph, so only the user can tell which is meant.
    for proposal in [each for each in proposals if each.format == "enrollments" and each.fit][:1]:
        proposals.append(Proposal("edgelist", proposal.view, tuple(sorted(proposal.columns)), Fit.FITS))
    if clues.is_prose(views[0]):
        return [each if each.fit == Fit.CERTAIN else each._replace(fit=Fit.CONCEIVABLE) for each in proposals]
    return proposals


def _read(proposal: Proposal) -> Graph:
    graph = LAYOUTS[proposal.format].read(proposal.view, proposal.columns)
    graph.format = proposal.format
    return graph


def _only_best(proposals: list[Proposal]) -> Proposal | None:
    """The reading that fits best. Readings that give the same graph are one."""
    level = max((proposal.fit for proposal in proposals), default=Fit.CONCEIVABLE)
    best = list(
        {(each.format, each.view.skipped, each.columns): each for each in proposals if each.fit == level}.values()
    )
    if not level or len(best) == 1:
        return best[0] if level else None
    graphs = [_try(proposal) for proposal in best] if best[0].view.table.is_whole else [None]
    return best[-1] if all(graphs) and len({_shape(graph) for graph in graphs if graph}) == 1 else None


def _shape(graph: Graph) -> object:
    if graph.num_edges > 100_000:
        return graph.num_vertices, graph.num_edges
    return frozenset(map(str, graph.labels)), frozenset(frozenset(map(str, edge)) for edge in graph.edges())


def _try(proposal: Proposal) -> Graph | None:
    """What the reading makes of the first rows."""
    view = proposal.view
    try:
        return _read(
            proposal if proposal.format == "adjacency" else proposal._replace(view=replace(view, table=view.table.head))
        )
    except InputError:
        return None


def _offer(proposal: Proposal, proposals: list[Proposal], given: Reading) -> Offer | None:
    """The options that select a reading, tried as the user would give them."""
    is_header_in_doubt = given.header is not None or len({each.view.skipped for each in proposals}) > 1
    options, table = advice.options_for(proposal, given, is_header_in_doubt=is_header_in_doubt), proposal.view.table
    try:
        settled = _only_best(LAYOUTS[proposal.format].settle(find_views(table, options)))
    except InputError:
        return None
    if not (graph := settled and _try(settled)):
        return None
    return Offer(advice.spell(table, options), LAYOUTS[proposal.format].meaning, graph, table.is_whole)


def _colors_no_labels(proposal: Proposal) -> bool:
    """Whether it would make vertices of a column of operators or measurements."""
    view, columns = proposal.view, proposal.columns or range(proposal.view.width)
    is_matrix = proposal.format in ("adjacency", "ticks")
    return not is_matrix and any(
        clues.holds_operators(view, at) or clues.holds_measurements(view, at) for at in columns
    )


def _offers(proposals: list[Proposal], given: Reading) -> list[Offer]:
    """One for each graph that the table could mean, the likeliest first."""
    offers: dict[object, Offer] = {}
    for proposal in sorted(proposals, key=lambda proposal: -proposal.fit)[:MOST_TRIED]:
        is_worth_trying = len(offers) < MOST_OFFERS and not _colors_no_labels(proposal)
        if is_worth_trying and (offer := _offer(proposal, proposals, given)) and offer.graph.num_edges:
            offers.setdefault(_shape(offer.graph), offer)
    return list(offers.values())
