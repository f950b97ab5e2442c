"""The choice among a table's layouts. One reading that fits is taken; several, or none, are refused with advice."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from hpga_mpi.formats.tabular import adjacency, clues, doubts, edgelist, enrollments, groups, neighbors, words
from hpga_mpi.formats.tabular.advice import flag, options_for
from hpga_mpi.formats.tabular.heading import find_views, first_named, named_ends
from hpga_mpi.formats.tabular.table import Fit, Proposal, Table, View
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading


class Layout(NamedTuple):
    propose: Callable[[View], Iterator[Proposal]]  # Says how well it fits, and with which columns.
    read: Callable[[View, tuple[int, ...]], Graph]
    meaning: str


LAYOUTS = {
    "adjacency": Layout(adjacency.propose, adjacency.read, "each entry that is not 0 is an edge"),
    "enrollments": Layout(enrollments.propose, enrollments.read, "a student's exams must all differ"),
    "neighbors": Layout(neighbors.propose, neighbors.read, "each row has a vertex and its neighbors"),
    "groups": Layout(groups.propose, groups.read, "the items in a row must all differ"),
    "edgelist": Layout(edgelist.propose, edgelist.read, "each row is one edge"),
}
SHOWN_ROWS = 5
MOST_OFFERS = 8


def read(table: Table, options: Reading) -> Graph:
    table.missing = options.missing.strip() if options.missing else None
    if not table.sample:
        raise table.error(1, "the file holds no edges. Check that it is the right file.")
    layout = options.format if options.format in LAYOUTS else table.declared
    if options.weight and layout not in (None, "edgelist"):
        raise table.error(1, f"--weight is for edge lists, but this is read as {layout}. Leave it out.")
    views = find_views(table, options)
    proposal = _choose_within(layout, views, options) if layout else _choose(views, options)
    graph = _read(proposal)
    graph.warnings += doubts.about_any(proposal.view, graph)
    return graph


def _read(proposal: Proposal) -> Graph:
    graph = LAYOUTS[proposal.format].read(proposal.view, proposal.columns)
    graph.format = proposal.format
    return graph


def _choose(views: list[View], options: Reading) -> Proposal:
    proposals = [proposal for layout in LAYOUTS.values() for view in views for proposal in layout.propose(view)]
    # Enrollments are an edge list too, of another graph, so only the user can tell which is meant.
    for proposal in [each for each in proposals if each.format == "enrollments" and each.fit][:1]:
        pair = tuple(sorted(proposal.columns))
        proposals = [each for each in proposals if each[:3] != ("edgelist", proposal.view, pair)]
        proposals.append(Proposal("edgelist", proposal.view, pair, Fit.FITS))
    if clues.is_prose(views[0]):
        proposals = [each if each.fit == Fit.CERTAIN else each._replace(fit=Fit.CONCEIVABLE) for each in proposals]
    if not (best := _only_best(proposals)):
        raise _refusal(views[0].table, proposals, options)
    is_inferred = best.columns and best.fit < Fit.CERTAIN and not best.view.chosen
    if is_inferred and adjacency.are_entries(best.view, best.columns):
        line, fault = adjacency.fault(best.view)
        meaning, offer = LAYOUTS[best.format].meaning, options_for(best, is_header_in_doubt=False)
        raise best.view.table.error(line, f"{fault}\n  If it is no matrix, and {meaning}:\n    {offer}")
    return best


def _choose_within(layout: str, views: list[View], options: Reading) -> Proposal:
    """The layout is known, and what is left to find is its columns and its header."""
    view = views[0]
    proposals = [proposal for each in views for proposal in LAYOUTS[layout].propose(each)]
    if layout == "groups" and not view.chosen:
        rows = Proposal(layout, groups.whole_rows(view.table, view, options.header), (), Fit.FITS)
        proposals = [
            each for each in proposals if each.columns and each.fit and each.view.header and not each.view.is_guess
        ]
        if not proposals and view.header and words.is_student(view.name(0)) and view.width > 1:
            return Proposal(layout, view, tuple(range(1, view.width)), Fit.FITS)
        proposals = proposals or [rows]
    elif view.chosen:
        proposals = [each for each in proposals if each.columns == view.chosen]
        if layout == "groups" and len(views) > 1:
            proposals = [Proposal(layout, each, view.chosen, Fit.FITS) for each in views]
    if layout == "edgelist" and not view.chosen and not view.header:
        # With no header to say otherwise, the first two columns are the edge.
        proposals = [each for each in proposals if each.columns == (0, 1) and each.fit] or proposals
    if best := _only_best(proposals):
        return best
    is_wide = view.width > first_named(view.header)[1] + 1 and not view.chosen and not named_ends(view.header)
    has_text = any(not clues.is_numeric(view, at) for at in range(2, view.width))
    is_open = layout == "enrollments" and view.header and is_wide and has_text
    if is_open or any(each.fit for each in proposals):
        raise _refusal(view.table, proposals, options)
    pair = named_ends(view.header) or first_named(view.header)
    if layout == "neighbors" and not view.header:
        view = replace(view, skipped=0, warnings=[])  # A vertex with no neighbors is no title.
    return Proposal(layout, view, view.chosen or (pair if layout in ("edgelist", "enrollments") else ()), Fit.FITS)


def _only_best(proposals: list[Proposal]) -> Proposal | None:
    """The reading that fits best. Readings that give the same graph are one."""
    level = max((proposal.fit for proposal in proposals), default=Fit.CONCEIVABLE)
    best = [proposal for proposal in proposals if proposal.fit == level]
    if not level:
        return None
    if len(best) == 1:
        return best[0]
    graphs = [_try(proposal) for proposal in best] if best[0].view.table.is_whole else [None]
    shapes = {
        graph and (frozenset(map(str, graph.labels)), frozenset(frozenset(map(str, edge)) for edge in graph.edges()))
        for graph in graphs
    }
    return best[-1] if len(shapes) == 1 and None not in shapes else None


def _try(proposal: Proposal) -> Graph | None:
    """What the reading makes of the first rows."""
    view, table = proposal.view, proposal.view.table
    if not table.is_whole and proposal.format != "adjacency":
        first_rows = Table(table.name, lambda: iter(table.sample), table.unit, table.delimiter)
        view = replace(view, table=first_rows)
    try:
        return _read(proposal._replace(view=view))
    except InputError:
        return None


def _refusal(table: Table, proposals: list[Proposal], options: Reading) -> InputError:
    fitting = [proposal for proposal in proposals if proposal.fit]
    is_header_in_doubt = len({proposal.view.skipped for proposal in proposals}) > 1
    offers: dict[str, str] = {}
    for proposal in sorted(proposals, key=lambda proposal: -proposal.fit):
        if len(offers) < MOST_OFFERS and (graph := _try(proposal)):
            offer = options_for(proposal, is_header_in_doubt=is_header_in_doubt or options.header is not None)
            offer += f" {flag('sheet', options.sheet)}" if options.sheet else ""
            sizes = f"{graph.num_vertices} vertices and {graph.num_edges} edges, " if table.is_whole else "edges "
            offers[offer] = f"If {LAYOUTS[proposal.format].meaning} ({sizes}such as {graph.show_edges()}):"
    if edgelist.is_dimacs_body(View(table)) and table.unit == "line":
        offers = {"--format dimacs": "If these are DIMACS's edges without their `p edge` line:", **offers}
    verdict = "this is ambiguous: it can be read in several ways." if fitting else "this fits no layout of a graph."
    if offers and all(len(offer.split()) == 2 for offer in offers):
        verdict += f" Use {' or '.join(offers)}."
    lines = [f"{verdict} It starts:"]
    lines += ["    " + " | ".join(quote(cell)[1:-1] for cell in row.fields[:12]) for row in table.sample[:SHOWN_ROWS]]
    for offer, meaning in offers.items():
        lines += [f"  {meaning}", f"    {offer}"]
    lines.append(
        f"  {'If none of these is meant' if offers else 'If it is a graph'}, choose its format and columns yourself "
        "(see docs/formats.md), or save it as CSV with the columns source and target."
    )
    return table.error(table.sample[0].line, "\n".join(lines))
