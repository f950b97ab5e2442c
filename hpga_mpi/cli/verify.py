"""The `verify` command."""

from argparse import Namespace
from collections.abc import Iterator
from functools import reduce
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hpga_mpi.bounds.certificates.base import FalseProof, require
from hpga_mpi.bounds.certificates.checking import check
from hpga_mpi.bounds.certificates.rules import RuleCertificate
from hpga_mpi.cli.common import (
    Parser,
    add_settings,
    given_options,
    is_a_config,
    parse_assignment,
    show,
    warn,
)
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.schema import merge
from hpga_mpi.common.settings import Demands
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.clashes import clashing_edges, describe_clash
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.reading.textfile import read_bytes
from hpga_mpi.run.contradictions import refuse_contradictions
from hpga_mpi.run.inputs import needs_graph, read_inputs
from hpga_mpi.run.settings import Settings, flatten
from hpga_mpi.run.settings import check as check_settings
from hpga_mpi.run.verdict import describe_objective
from hpga_mpi.store.digests import is_of_problem
from hpga_mpi.store.plan_files import COLORING, read_plan
from hpga_mpi.store.proof_file import PROOF, read_proof
from hpga_mpi.store.records import RunRecord
from hpga_mpi.store.run_files import read_record

MOST_LISTED = 20
EXAMPLES = """Check a coloring against its graph and rules, and a run's proof. For example:

  hpga-mpi verify results/my-run
  hpga-mpi verify exams.yaml timetable/coloring.csv
  hpga-mpi verify graph.col coloring.csv --proof proof.json"""


class Subject(NamedTuple):
    """What is to be checked."""

    values: dict[str, Any]  # The settings that a run or a config had.
    graph: Path | None
    coloring: Path | None = None
    proof: Path | None = None
    digests: tuple[str, str | None] | None = None  # Of a run's graph and rules.


def add_options(command: Parser) -> None:
    command.set_defaults(run=run)
    add = command.add_argument
    add("source", metavar="DIR|CONFIG.yaml|GRAPH", type=Path, nargs="?", help="the problem, or a run that names it")
    add("coloring", metavar="COLORING.csv", type=Path, nargs="?", help="a vertex,color table, or a run's folder")
    add("--proof", metavar="FILE", type=Path, help="also check the lower bound in a run's proof.json")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="an option by its YAML key")
    add_settings(command, Demands)


def _with_run(subject: Subject, folder: Path, record: RunRecord) -> Subject:
    coloring = None if record.failure else folder / COLORING
    return subject._replace(coloring=coloring, proof=folder / PROOF if (folder / PROOF).exists() else None)


def _of_config(config: dict[str, Any]) -> Subject:
    """Without an objective, a run's `colors` is a target, which a legal coloring may miss."""
    keys = flatten(Demands()).keys() - ([] if config["minimize"] else ["colors"])
    graph = Path(config["graph"]) if config["graph"] else None
    return Subject({key: value for key, value in config.items() if key in keys}, graph)


def _find_subject(source: Path | None, coloring: Path | None, *, may_lack_graph: bool) -> Subject:
    subject, folder, record = Subject({}, source), None, None
    if source and source.is_dir():
        record, folder = read_record(source), source
        subject = _of_config({"minimize": None} | record.config)
        subject = subject._replace(digests=(record.graph.sha256, record.rules_sha256))
    elif source and is_a_config(source.name):
        from hpga_mpi.reading.yamlfile import load_mapping

        settings = check_settings(Settings, load_mapping(source))
        subject, folder = _of_config(flatten(settings)), Path(settings.output) if settings.output else None
    elif source and may_lack_graph and not coloring and b"color" in read_bytes(source).partition(b"\n")[0].lower():
        return Subject({}, None, source)
    if coloring and not coloring.is_dir():
        return subject._replace(coloring=coloring)
    record = None if coloring else record
    return _with_run(subject, folder, record or read_record(folder)) if (folder := coloring or folder) else subject


def run(options: Namespace) -> int:
    given = reduce(merge, [*map(parse_assignment, options.set), given_options(options, flatten(Demands()))])
    may_lack_graph = not needs_graph(check_settings(Demands, given))
    subject = _find_subject(options.source, options.coloring, may_lack_graph=may_lack_graph)
    refuse_contradictions(demands := check_settings(Demands, values := merge(subject.values, given)), values)
    if not subject.graph and needs_graph(demands):
        raise InputError("no graph file is named. Give GRAPH COLORING.csv. See `hpga-mpi verify --help`.")
    if not ((proof := options.proof or subject.proof) or subject.coloring):
        raise InputError("nothing is there to check. Name a COLORING.csv or a run's folder too, or give --proof.")
    book = read_inputs(subject.graph, demands, warn, only_checks=True)
    graph, lines, faults, legal_colors = book.graph, list[str](), list[str](), None
    if subject.coloring:
        plan, faults = _check_plan(subject.coloring, book, demands)
        lines, is_legal = (
            ([*faults, "The coloring is NOT legal."], False) if faults else _describe(book.coloring(plan), book)
        )
        legal_colors = book.coloring(plan).colors if is_legal else None
    if proof:
        try:
            lines.append(_check_proof(proof, book, legal_colors, demands.colors))
        except FalseProof as fault:
            faults.append(str(fault))
            lines.append(f"The proof is NOT valid: {fault}.")
    if not given and subject.digests and not is_of_problem(subject.digests, graph, book.compiled):
        faults.append("The run had ANOTHER graph or other rules: its files have changed, or Python gave it more.")
        lines.append(faults[-1])
    unused = [f"not used: {'; '.join(graph.unused)}"] if graph.unused else []
    show("\n".join([graph.describe(), graph.describe_reading(), *unused, *lines]))
    return int(bool(faults))


def _check_plan(path: Path, book: Rulebook, demands: Demands) -> tuple[Ints, list[str]]:
    """The plan, and a line for each of its faults."""
    plan, bad_rows = read_plan(path, book)
    graph, coloring, colors = book.graph, book.coloring(plan), book.coloring(plan).colors
    missing, faults = np.unique(coloring.owners[colors < -book.compiled.leaves_uncolored]), list[str]()
    if book.owners is not None:
        faults += book.clashes(coloring) if not len(missing) else []
    elif clashes := 0 if book.permits_clashes else graph.adjacency.count_conflicts(colors):
        first = islice(clashing_edges(graph, colors), MOST_LISTED)
        faults += _listed(
            "clashing edge", clashes, [describe_clash(graph, colors, edge, book.color_names) for edge in first]
        )
    lack = "missing vertex label" if book.owners is None else "unmet demand"
    faults += _listed(lack, len(missing), list(map(quote, graph.names.take(missing[:MOST_LISTED]))))
    faults += _listed("stray row", len(bad_rows), bad_rows[:MOST_LISTED])
    if not len(missing):
        faults += book.faults(coloring)
    if demands.colors and not demands.minimize and count_colors(colors) > demands.colors:
        faults.append(f"its highest color is {colors.max()}, but the colors are 0 to {demands.colors - 1}")
    return plan, faults


def _listed(noun: str, total: int, first: list[str]) -> Iterator[str]:
    if total:
        yield f"{count(total, noun)}:"
        yield from (f"  {line}" for line in first)
    if total > len(first):
        yield f"  and {total - len(first)} more"


def _describe(coloring: Coloring, book: Rulebook) -> tuple[list[str], bool]:
    """Also whether it has no clashes."""
    objective = describe_objective(book, book.objective.values(coloring) if book.objective else {})
    verdict, used = "is legal", len(np.unique(coloring.colors[coloring.colors >= 0]))
    if has_clashes := bool(objective and objective.has_clashes):
        edges = book.graph.adjacency.count_conflicts(coloring.colors) if book.owners is None else 0
        verdict = f"has {count(edges, 'clashing edge') if edges else 'clashes'}"
    lines = [f"The coloring {verdict}, with {used} colors.{' It keeps every rule.' if book.compiled.holds else ''}"]
    if objective:
        lines += [
            f"The objective {objective.name} is {objective.value:.10g}.",
            *(f"  {each}" for each in objective.describe_terms()),
        ]
    return lines, not has_clashes


def _check_proof(path: Path, book: Rulebook, legal_colors: Ints | None, most_colors: int | None) -> str:
    graph, fixed, rules = book.graph, book.fixed, book.compiled if book.compiled.holds else None
    certificate, assumed, of_value = read_proof(path, graph.names)
    bound, condition = certificate.lower_bound, ""
    if isinstance(certificate, RuleCertificate):
        condition = " that keeps these rules"
    elif assumed is not None:
        held = assumed >= 0
        require(fixed is not None, "it rests on fixed colors. Give the run's --fixed")
        for colors in (legal_colors, fixed):
            require(
                colors is None or len(colors) > len(held) or (colors[held] == assumed[held]).all(),
                "it rests on other fixed colors",
            )
        condition = f" that keeps its {count(int(held.sum()), 'fixed color')}"
    elif legal_colors is not None:
        require(bound <= len(np.unique(legal_colors)), "the coloring has fewer colors than its bound")
    check(certificate, graph.adjacency, assumed, rules)
    is_optimal = legal_colors is not None and count_colors(legal_colors) == bound
    verdict = f" So this one is optimal{' among those' if condition else ''}." if is_optimal else ""
    if rules and bound > rules.enough_colors:
        verdict = " So the rules cannot be kept."
    elif most_colors and bound > most_colors:
        verdict = f" So {count(most_colors, 'color')} cannot do."
    if of_value:
        check(of_value, graph.adjacency, None, rules)
        verdict += f" None that keeps these rules has a value below {of_value.value:.10g}: {of_value.explain()}."
    return f"The proof is valid. No coloring{condition} has fewer than {bound}: {certificate.explain()}.{verdict}"
