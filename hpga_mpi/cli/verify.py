"""The `verify` command."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import numpy as np

from hpga_mpi.cli.common import Parser, add_reading_options, given_options, show, warn
from hpga_mpi.formats import reading
from hpga_mpi.formats.color_table import check_table, place, read_entries
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.schema import build
from hpga_mpi.model.settings import Reading
from hpga_mpi.proofs.base import FalseProof, require
from hpga_mpi.proofs.checking import check
from hpga_mpi.store.proof_file import read_proof


def add_options(command: Parser) -> None:
    command.set_defaults(run=run)
    command.add_argument("graph", metavar="GRAPH", type=Path)
    command.add_argument("coloring", metavar="COLORING.csv", type=Path)
    command.add_argument("--proof", metavar="FILE", type=Path, help="also check the lower bound in a run's proof.json")
    command.add_argument("--fixed", metavar="FILE", type=Path, help="a vertex,color table of colors that must be kept")
    add_reading_options(command)


def run(options: Namespace) -> int:
    graph = reading.read(options.graph, build(Reading, given_options(options, Reading.__struct_fields__)))
    for warning in graph.warnings:
        warn(warning)
    colors, faults = check_table(graph, options.coloring)
    fixed = None
    if options.fixed:
        fixed, strays = place(read_entries(options.fixed, graph.names), graph.names)
        if strays:
            raise InputError(f"{strays[0]}. Mend the fixed colors.")
        moved = np.flatnonzero((fixed >= 0) & (fixed != colors))
        faults += [f"{quote(label)} does not have its fixed color" for label in graph.names.take(moved[:20])]
    used = len(set(colors.tolist()))
    lines = [*faults, "The coloring is NOT legal." if faults else f"The coloring is legal, with {used} colors."]
    if options.proof:
        try:
            lines.append(_check_proof(options.proof, graph, None if faults else colors, fixed))
        except FalseProof as fault:
            faults.append(str(fault))
            lines.append(f"The proof is NOT valid: {fault}.")
    show("\n".join([graph.describe(), graph.describe_reading(), *lines]))
    return int(bool(faults))


def _check_proof(path: Path, graph: Graph, legal_colors: Ints | None, fixed: Ints | None) -> str:
    certificate, assumed = read_proof(path, graph.names)
    bound, condition = certificate.lower_bound, ""
    if assumed is not None:
        held = assumed >= 0
        for colors in (legal_colors, fixed):
            require(colors is None or (colors[held] == assumed[held]).all(), "it rests on other fixed colors")
        condition = f" that keeps its {count(int(held.sum()), 'fixed color')}"
    elif legal_colors is not None:
        require(bound <= len(np.unique(legal_colors)), "the coloring has fewer colors than its bound")
    check(certificate, graph.adjacency, assumed)
    is_optimal = legal_colors is not None and count_colors(legal_colors) == bound
    verdict = f" So this one is optimal{' among those' * bool(condition)}." if is_optimal else ""
    return f"The proof is valid. No coloring{condition} has fewer than {bound}: {certificate.explain()}.{verdict}"
