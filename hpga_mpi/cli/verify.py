"""The `verify` command."""

from __future__ import annotations

from argparse import Namespace
from functools import reduce
from pathlib import Path

import numpy as np

from hpga_mpi.cli.common import (
    Parser,
    add_reading_options,
    add_rule_options,
    given_options,
    parse_assignment,
    show,
    warn,
)
from hpga_mpi.formats.color_table import check_table
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.phrases import count
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.schema import merge
from hpga_mpi.model.settings import Demands
from hpga_mpi.model.verify import clashing_edges
from hpga_mpi.proofs.base import FalseProof, require
from hpga_mpi.proofs.checking import check
from hpga_mpi.proofs.rules import RuleCertificate
from hpga_mpi.rules.book import Rulebook
from hpga_mpi.run.contradictions import refuse_contradictions
from hpga_mpi.run.inputs import read_inputs
from hpga_mpi.run.settings import check as check_settings
from hpga_mpi.run.settings import flatten
from hpga_mpi.store.proof_file import read_proof


def add_options(command: Parser) -> None:
    command.set_defaults(run=run)
    command.add_argument("graph", metavar="GRAPH", type=Path)
    command.add_argument("coloring", metavar="COLORING.csv", type=Path)
    command.add_argument("--proof", metavar="FILE", type=Path, help="also check the lower bound in a run's proof.json")
    add_reading_options(command)
    command.add_argument("--colors", metavar="K", help="the most colors that it may have")
    add_rule_options(command)
    command.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help="an option by its YAML key")


def run(options: Namespace) -> int:
    values = reduce(merge, [*map(parse_assignment, options.set), given_options(options, flatten(Demands()))])
    refuse_contradictions(demands := check_settings(Demands, values), values)
    book = read_inputs(options.graph, demands, warn, only_checks=True)
    graph = book.graph
    colors, faults = check_table(graph, options.coloring, permits_clashes=book.permits_clashes)
    if (colors >= 0).all():
        faults += book.faults(colors)
    if demands.colors and not demands.minimize and count_colors(colors) > demands.colors:
        faults.append(f"its highest color is {colors.max()}, but the colors are 0 to {demands.colors - 1}")
    clashes = len(clashing_edges(graph, colors)) if book.permits_clashes else 0
    lines = [*faults, "The coloring is NOT legal."] if faults else _describe(colors, book, clashes)
    if options.proof:
        try:
            lines.append(_check_proof(options.proof, book, None if faults or clashes else colors))
        except FalseProof as fault:
            faults.append(str(fault))
            lines.append(f"The proof is NOT valid: {fault}.")
    show("\n".join([graph.describe(), graph.describe_reading(), *lines]))
    return int(bool(faults))


def _describe(colors: Ints, book: Rulebook, clashes: int) -> list[str]:
    used = len(np.unique(colors))
    verdict = f"has {count(clashes, 'clashing edge')}" if clashes else "is legal"
    lines = [f"The coloring {verdict}, with {used} colors.{' It keeps every rule.' * bool(book.compiled)}"]
    if book.compiled and book.compiled.cost:
        lines.append(f"The objective {book.compiled.cost.name} is {book.value(colors):.10g}.")
    return lines


def _check_proof(path: Path, book: Rulebook, legal_colors: Ints | None) -> str:
    graph, fixed, rules = book.graph, book.fixed, book.compiled
    certificate, assumed, of_value = read_proof(path, graph.names)
    bound, condition = certificate.lower_bound, ""
    if isinstance(certificate, RuleCertificate):
        condition = " that keeps these rules"
    elif assumed is not None:
        held = assumed >= 0
        for colors in (legal_colors, fixed):
            require(colors is None or (colors[held] == assumed[held]).all(), "it rests on other fixed colors")
        condition = f" that keeps its {count(int(held.sum()), 'fixed color')}"
    elif legal_colors is not None:
        require(bound <= len(np.unique(legal_colors)), "the coloring has fewer colors than its bound")
    check(certificate, graph.adjacency, assumed, rules)
    is_optimal = legal_colors is not None and count_colors(legal_colors) == bound
    verdict = f" So this one is optimal{' among those' * bool(condition)}." if is_optimal else ""
    if of_value:
        check(of_value, graph.adjacency, None, rules)
        verdict += f" None that keeps these rules has a value below {of_value.value:.10g}: {of_value.explain()}."
    return f"The proof is valid. No coloring{condition} has fewer than {bound}: {certificate.explain()}.{verdict}"
