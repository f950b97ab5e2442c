"""The objective: a weighted sum of terms. Settings hold it as text, such as `changes=1000,same-day`."""

from collections.abc import Iterable, Mapping
from typing import Any

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import Given
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import MAX_AMOUNT
from hpga_mpi.problem.rules.base import Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms import BUNDLED, TERMS
from hpga_mpi.problem.rules.terms.base import Context

MOST_NEIGHBORS = 2**23 - 1  # Floats must count a vertex's neighbors exactly.
BYTES_PER_PLACE = 8  # To anneal, each rank holds numbers for each vertex and color.
Weights = dict[str, float]


def read_weights(value: Any, where: str = "") -> Weights:
    """From `NAME`, `NAME=WEIGHT`, a list of those, or a mapping. A name that comes twice keeps its last weight."""
    if isinstance(value, Given):
        return read_weights(value.value, value.where or where)
    if value is None or (isinstance(value, str) and value.strip().lower() == "none"):
        return {}
    if isinstance(value, Mapping):
        return dict(_read_term(name, weight, where) for name, weight in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return {name: weight for each in value for name, weight in read_weights(each, where).items()}
    terms = (each.partition("=") for each in str(value).split(","))
    return dict(_read_term(name, weight if has_weight else 1, where) for name, has_weight, weight in terms)


def _read_term(name: Any, weight: Any, where: str) -> tuple[str, float]:
    if isinstance(weight, Given):
        weight, where = weight.value, weight.where or where
    place, known = (f"{where}: " if where else ""), str(name).strip().lower().replace("_", "-")
    if known not in TERMS and known not in BUNDLED:
        raise InputError(f"{place}minimize must be one of {', '.join([*TERMS, *BUNDLED])}, but is {quote(name)}.")
    try:
        number = 1.0 if weight is None else -1.0 if isinstance(weight, bool) else float(weight)
    except (TypeError, ValueError, OverflowError):
        number = -1.0
    if not 0 <= number <= MAX_AMOUNT:
        raise InputError(
            f"{place}the weight of {known} must be a number from 0 to {MAX_AMOUNT:.3g}, but is {quote(weight)}."
        )
    return known, number


def write_weights(weights: Weights) -> str | None:
    texts = (name if weight == 1 else f"{name}={repr(weight).removesuffix('.0')}" for name, weight in weights.items())
    return ",".join(texts) or None


class Objective:
    """`num_colors` is what the user gave, or 0."""

    def __init__(
        self, weights: Weights, request: Request, builder: ProblemBuilder, rules: list[Rule], num_colors: int
    ) -> None:
        self.weights, self.name = weights, (name := request.value("minimize"))
        self.num_colors = num_colors or max(TERMS[each].usual_colors(builder) for each in weights)
        if not self.num_colors:
            raise InputError(f"--minimize {name} needs --colors K, the number of colors that it may use.")
        if self.num_colors > MOST_COLORS:
            raise self._too_many_colors(MOST_COLORS)
        self.terms = {each: TERMS[each](Context(request, builder, rules, self.num_colors)) for each in weights}
        # The order in which the terms were given must not change the digest.
        self.cost = Cost(write_weights(dict(sorted(weights.items()))) or "", self.num_colors)
        for each, term in sorted(self.terms.items()):
            if weights[each] != 1 or len(weights) > 1:
                builder.allow_for(weights[each] * term.most(), f"--minimize {each}={weights[each]:g}")
            term.compile(self.cost, weights[each])
        graph = builder.graph
        most = limits.memory_for_each_rank() // BYTES_PER_PLACE // max(1, graph.num_vertices)
        has_tables = any(term.has_tables for term in self.terms.values()) and not self.cost.only_counts_colors
        if self.num_colors > most and has_tables:
            raise self._too_many_colors(most)
        if graph.adjacency.degrees.max(initial=0) > MOST_NEIGHBORS:
            raise InputError(
                f"{graph.name}: --minimize takes at most {MOST_NEIGHBORS:,} neighbors a vertex. Leave it out."
            )

    def values(self, coloring: Coloring) -> dict[str, float]:
        """Each term's own."""
        return {name: term.value(coloring) for name, term in self.terms.items()}

    def total(self, values: Mapping[str, float]) -> float:
        return float(sum(self.weights[name] * value for name, value in sorted(values.items())))

    def bound(self, colors_needed: int) -> float:
        return self.total({name: term.bound(colors_needed) for name, term in self.terms.items()})

    def has_clashes(self, values: Mapping[str, float]) -> bool:
        return any(self.terms[name].permits_clashes and value for name, value in values.items())

    def _too_many_colors(self, most: int) -> InputError:
        return InputError(
            f"--colors {self.num_colors} is over the limit of {most:,} for --minimize on this graph. Lower it."
        )
