"""How a stored run names its problem. For the same input, these must stay the same in every release."""

import hashlib
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.graph import Graph

_PRICE_ARRAYS = ("color_prices", "places", "place_prices", "band_prices", "nogood_prices", "room_prices")


def is_of_graph(stored: str, graph: Graph) -> bool:
    """Up to format 3, every graph's digest was that of its lists."""
    return stored == graph.sha256 or stored == graph.adjacency.digest_of_lists(graph.names.fingerprint())


def is_of_problem(stored: tuple[str, str | None], graph: Graph, rules: CompiledProblem) -> bool:
    return is_of_graph(stored[0], graph) and stored[1] == rules_digest(rules)


def rules_digest(rules: CompiledProblem) -> str | None:
    """None for plain coloring. Only the arrays in use enter it, so that a new one leaves stored digests valid."""
    if not rules.holds:
        return None
    cost = rules.cost
    terms = rules.capacity, rules.equitable, cost and (cost.name, cost.num_colors, cost.gap_costs, cost.divisor)
    digest = hashlib.sha256(repr(terms).encode())
    for array in (rules.sizes, rules.allowed_starts, rules.allowed):
        digest.update(np.ascontiguousarray(array).data)
    digest.update(cost.weights.tobytes() if cost else b"")
    for name, values in _named_arrays(rules).items():
        if values is not None and len(values):
            digest.update(name.encode() + values.tobytes())
    return digest.hexdigest()


def _named_arrays(rules: CompiledProblem) -> dict[str, NDArray[Any] | None]:
    cost, n = rules.cost or Cost("", 0), len(rules.sizes)
    named: dict[str, NDArray[Any] | None] = {"bands": rules.pairs.bands, "nogoods": rules.pairs.nogoods}
    named |= {"capacities": rules.capacities, "palette": np.array([rules.palette_size]) if rules.palette_size else None}
    named |= {"matrix": cost.matrix, "homes": cost.home_of_each(n) if cost.away_price else None}
    named |= {name: getattr(cost, name) for name in _PRICE_ARRAYS}
    named |= {"wished bands": cost.wishes.bands, "wished nogoods": cost.wishes.nogoods, "overlaps": rules.overlaps}
    for part in filter(None, [rules.needs, rules.rooms]):
        named |= {each.name: getattr(part, each.name) for each in fields(part)}
    named["all homes"] = cost.homes if rules.needs else None
    for at, constraint in enumerate(rules.constraints):
        named |= {f"{at} {name}": array for name, array in constraint.arrays().items()}
    return named
