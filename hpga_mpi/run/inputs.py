"""From the files and objects that a user names to one checked graph and its rules."""

import copy
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import structs

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import CommonSettings, Demands
from hpga_mpi.presolve import variants
from hpga_mpi.problem import strings
from hpga_mpi.problem.features import ALONE, Feature
from hpga_mpi.problem.graph import Graph, Pattern
from hpga_mpi.problem.labels import Labels, lookalikes, refuse_lookalikes
from hpga_mpi.problem.rules import all_options
from hpga_mpi.problem.rules.book import Rulebook, asked_by, is_plain, rules_asked
from hpga_mpi.problem.rules.objective import Weights, read_weights
from hpga_mpi.problem.rules.terms import BUNDLED, TERMS
from hpga_mpi.reading import files as reading
from hpga_mpi.run.request import TableRequest
from hpga_mpi.search.registry import searches_for

MATRIX_VARIANTS = ("columns", "rows", "bicoloring")
Tables = Mapping[str, Any]  # Python objects, by the key of the file that each stands for.
Source = Graph | Pattern | strings.Hamiltonian
Warn = Callable[[str], None]


def with_tables(demands: Demands, tables: Tables) -> Demands:
    """Also tells the readers what becomes of the edges' weights."""
    terms = (TERMS[name] for name in read_weights(demands.minimize) if name in TERMS)
    use: Any = "counted" if any(term.counts_weights for term in terms) else "none"
    use = "needed" if any(all_options()[key].needs_weights for key in demands.rules) else use
    return structs.replace(demands, rules={**demands.rules, **tables}, weights_use=use)


def needs_graph(demands: Demands) -> bool:
    return not any(rule.is_a_graph for rule in rules_asked(demands.rules))


def read_inputs(source: Path | Source | None, demands: Demands, warn: Warn, *, only_checks: bool = False) -> Rulebook:
    demands = with_tables(demands, {})
    for name in (name for name in demands.fields if name.partition(".")[0] not in ("graph", *demands.rules)):
        raise InputError(f"--field {name} is for a table that is not given. Add it, or drop the field.")
    request = TableRequest(demands.rules, demands, only_checks=only_checks)
    graph = copy.copy(_from_tables(request, demands) if source is None else _read_graph(source, demands))
    graph.listed = None
    for warning in graph.warnings:
        warn(warning)
    if demands.weight and demands.weights_use == "none" and not graph.has_zero_weights:
        _leave_out_weights(graph, demands, may_go_on=only_checks or not isinstance(source, Path))
    implied, weights = _open_bundles(graph, demands)
    implied = {key: value for key, value in implied.items() if value is not True or key not in demands.rules}
    own = TableRequest(implied, structs.replace(demands, colors=None, fields={}), only_checks=only_checks)
    own.is_implied, own.beside, request.beside = True, demands.rules, implied
    own.is_plain = request.is_plain = is_plain(demands, implied)
    if isinstance(demands, CommonSettings) and not (demands.choices.takes_rules or request.is_plain):
        raise InputError(f"the {demands.preset} preset has no rules, but {graph.name} states some. Leave out --preset.")
    graph = graph if source is None else _with_listed_vertices(graph, request, demands)
    book = Rulebook(graph, weights, demands.colors or 0, [(implied, own), (asked_by(demands), request)])
    _refuse_unhandled(book.compiled.holds, demands)
    readers = request.readers.values()
    used = {*graph.used, *(place for reader in readers for place in reader.used)}
    unused = [*graph.unused, *own.unused, *(text for reader in readers for text in reader.unused), *request.unused]
    book.graph.unused = [text for text in dict.fromkeys(unused) if text.partition(", such as ")[0] not in used]
    book.graph.guesses = list(
        dict.fromkeys([*graph.guesses, *(text for each in readers for text in each.table.guesses)])
    )
    book.graph.tables = [reader.describe() for reader in readers]
    return book


def _refuse_unhandled(holds: Feature, demands: Demands) -> None:
    """It names what the closest search lacks."""
    if holds and not searches_for(holds):
        alone = holds & ALONE
        lacking = min((holds & ~kind.handles for kind in searches_for(alone)), key=lambda each: each.value.bit_count())
        names = ", ".join(str(each.name).lower().replace("_", " ") for each in Feature if each and each in lacking)
        given = ", ".join(option for option in _options_on_edges(demands) if option.startswith("--"))
        what = "--minimize shots" if Feature.SHOTS in alone else f"--variant {demands.variant}"
        raise InputError(f"{what} cannot be combined with {names}. Leave out what asks for that, among {given}.")


def _leave_out_weights(graph: Graph, demands: Demands, *, may_go_on: bool) -> None:
    """Programs pass `weight` to every graph function by habit. With a file, it was meant to do something."""
    if not may_go_on or demands.variant == "edges":
        raise InputError(
            f"nothing uses --weight {demands.weight} here, and no weight is 0. Drop it, or add --separation or a term "
            "that counts weights, such as --minimize clashes. For an edge that needs several colors, repeat its row."
        )
    graph.unused = [*graph.unused, "the weights, which no rule or term counts"]


def _open_bundles(graph: Graph, demands: Demands) -> tuple[dict[str, Any], Weights]:
    """The options that the graph's file implies, and all the objective's terms. The graph keeps the bundles in use."""
    implied, weights, offered = dict(graph.implied), read_weights(demands.minimize), graph.bundles
    asked = {name: f"--minimize {name}" for name in weights if name in BUNDLED}
    asked |= {key: f"--{key}" for key in demands.rules if all_options()[key].is_a_bundle}
    hints = {each.used[0]: each.hint for name, each in offered.items() if each.hint and name not in asked}
    graph.unused = [hints.get(text, text) for text in graph.unused]
    for name, spelled in asked.items():
        if name not in offered or offered[name].fault:
            lack = f"{graph.name}: {spelled} takes its data from the graph's file, but this has none. Leave it out."
            raise InputError(offered[name].fault if name in offered else lack)
        scale, bundle = weights.pop(name, 1.0), offered[name]
        weights |= {term: weights.get(term, 0.0) + scale * weight for term, weight in bundle.terms.items()}
        implied = {key: value for key, value in (implied | bundle.options).items() if value is not None}
        graph.unused = [text for text in graph.unused if text not in bundle.used]
    graph.bundles = {name: offered[name] for name in asked}
    if "rooms" in implied and not demands.rules.keys().isdisjoint(["rooms", "max_rooms"]):
        raise InputError(f"{graph.name} states its own rooms here. Leave out --rooms and --max-rooms.")
    return implied, weights


def _with_listed_vertices(graph: Graph, request: TableRequest, demands: Demands) -> Graph:
    if "vertices" not in demands.rules or graph.shapes or graph.names.heading[1:]:
        return graph
    listed = list((reader := request.reader("vertices", graph.names)).labels())
    if not (added := [label for label in listed if not graph.names.has(label)]):
        return graph
    if len(added) == len(listed) > 1 and graph.num_vertices and "vertices.vertex" not in demands.fields:
        fix = "Write the labels as the graph does. To add them all, give --field vertices.vertex=COLUMN"
        raise InputError(f"{reader.table.name}: neither {quote(added[0])} nor any other is in the graph. {fix}.")
    graph = graph.with_vertices(added)
    graph.notes = [*graph.notes, f"{len(added)} added by --vertices, such as {quote(added[0])}"]
    _check_labels(graph, added, demands)
    return graph


def _check_labels(graph: Graph, added: list[Any], demands: Demands) -> None:
    if not demands.exact_labels:
        pairs, new = lookalikes(label for label in graph.labels if isinstance(label, str)), set(added)
        refuse_lookalikes((pair for pair in pairs if pair[1] in new), graph.name)


def _from_tables(request: TableRequest, demands: Demands) -> Graph:
    """It has no edges, and the vertices that the rules' tables name."""
    rules = sorted(rules_asked(demands.rules), key=lambda rule: not rule.is_a_graph)
    options = [option for rule in rules for option in rule.options if option.is_table and option.key in demands.rules]
    if demands.variant or not options:
        raise InputError(f"--{'variant' if demands.variant else 'demands'} needs a graph. Name one, or leave it out.")
    others = (each.key for each in options if each.binds and not each.fields[0].is_unique)
    labels = list(dict.fromkeys(label for key in others for label in request.reader(key, None).labels()))
    if "vertices" in demands.rules:  # Its labels are in the column that the other tables speak of.
        labels = list(
            dict.fromkeys([*request.reader("vertices", Labels(labels) if labels else None).labels(), *labels])
        )
    graph, key = Graph(Labels(labels), np.empty((0, 2), np.int32)), options[0].key
    graph.name = reading.graph_name(Path(demands.rules[key])) if request.is_a_file(key) else key
    graph.format, graph.layout = key, "the vertices that the tables name"
    _check_labels(graph, labels, demands)
    return graph


def open_source(given: Any, demands: Demands) -> Source:
    """A path or a Python object, read as what the variant takes."""
    if demands.variant in strings.VARIANTS:
        from hpga_mpi.reading import pauli_strings

        hamiltonian = pauli_strings.read(given, demands)
        hamiltonian.source.name = reading.graph_name(given) if isinstance(given, Path) else "graph"
        return hamiltonian
    is_a_matrix = demands.variant in MATRIX_VARIANTS or (demands.variant == "star" and _is_a_matrix(given, demands))
    if isinstance(given, Path):
        return (reading.read_matrix if is_a_matrix else reading.read)(given, demands)
    from hpga_mpi.reading.objects import to_graph, to_pattern

    return to_pattern(given) if is_a_matrix else to_graph(given, demands)


def _is_a_matrix(given: Any, demands: Demands) -> bool:
    """As a graph, it would lose its stored zeros and be asked about its values."""
    if isinstance(given, Path):
        return (demands.format or reading.format_by_suffix(given)) == "mtx"
    is_square = isinstance(given, np.ndarray) and given.ndim == 2 and len(given) == given.shape[1] > 2
    return hasattr(given, "tocoo") or (is_square and demands.format != "edgelist")


def _read_graph(source: Path | Source, demands: Demands) -> Graph:
    source, variant = open_source(source, demands) if isinstance(source, Path) else source, demands.variant or ""
    if isinstance(source, strings.Hamiltonian):
        return variants.of_strings(source, variant, next(_options_on_edges(demands), ""))
    if isinstance(source, Pattern):
        return variants.of_matrix(source, variant)
    return variants.of_graph(source, variant, keeps_repeats=demands.keep_repeats) if variant else source


def _options_on_edges(demands: Demands) -> Iterator[str]:
    """Those that were given, and that cannot work on computed rows."""
    yield from (f"--{key.replace('_', '-')}" for key in demands.rules if all_options()[key].binds)
    yield from (
        f"--minimize {name}" for name in read_weights(demands.minimize) if name not in TERMS or TERMS[name].has_tables
    )
    if isinstance(demands, CommonSettings):
        if not demands.choices.reduces:
            yield f"--preset {demands.preset}"
        if demands.method not in (None, "extraction"):
            yield f"--method {demands.method}"
        if demands.start:
            yield "start"
