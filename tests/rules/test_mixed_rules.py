"""All rules and objectives mixed, against brute force. The definitions here share no code with the solver."""

import itertools
import random
from collections import Counter

import pytest
from support import networkx_graph, random_edges

import hpga_mpi

HOLDS = {
    "apart": lambda step, gap: abs(step) >= gap,
    "exactly": lambda step, gap: abs(step) == gap,
    "before": lambda step, gap: step >= gap,
    "together": lambda step, gap: step == 0,
}
OBJECTIVES = [None, None, None, "distinct", "same-day", "changes", "proximity", "imbalance", "clashes"]


class Mixed:
    """The colors are always limited, by `colors` or a palette, so that all colorings can be tried."""

    def __init__(self, seed):
        rng = random.Random(seed)
        n, k = self.n, self.k = rng.randint(2, 5), rng.randint(2, 5)
        self.weights = {edge: rng.randint(1, 2) for edge in random_edges(n, rng.choice([0.2, 0.5]), seed)}
        options = self.options = {"sizes": {v: rng.randint(1, 3) for v in range(n)}}
        if objective := rng.choice(OBJECTIVES):
            options["minimize"] = objective
        if objective == "same-day" or rng.random() < 0.3:
            capacities = [rng.choice(["", 3, 4, 6]) for _ in range(k)]
            options["palette"] = [{"name": f"p{c}", "day": f"d{c // 2}", "capacity": capacities[c]} for c in range(k)]
        else:
            options["colors"] = k
        if objective == "changes" or rng.random() < 0.2:
            options["previous"] = {v: rng.randrange(k) for v in range(n) if not v or rng.random() < 0.8}
        if rng.random() < 0.7:
            rules = rng.choices(list(HOLDS), k=rng.randint(1, 3))
            gaps = [None if rule == "together" else rng.randint(1, 2) for rule in rules]
            options["pairs"] = [(*rng.sample(range(n), 2), *row) for row in zip(rules, gaps, strict=True)]
        if rng.random() < 0.4:
            ends = [rng.sample(range(n), 2) for _ in range(rng.randint(1, 8))]
            options["forbidden"] = [(u, rng.randrange(k), v, rng.randrange(k)) for u, v in ends]
        if rng.random() < 0.4:
            options["allowed"] = {v: rng.sample(range(k), rng.randint(1, k)) for v in range(1, n) if rng.random() < 0.6}
        for key, value in (("fixed", {0: rng.randrange(k)}), ("capacity", rng.randint(3, 7)), ("equitable", True)):
            if rng.random() < 0.2:
                options[key] = value
        if self.weights and objective != "clashes" and rng.random() < 0.2:
            options["separation"] = True

    def solve(self, **more):
        graph = networkx_graph(self.n, [])
        graph.add_weighted_edges_from((u, v, weight) for (u, v), weight in self.weights.items())
        return hpga_mpi.color(graph, weight="weight", **self.options, **more)

    def loads(self, colors):
        count = self.k if "minimize" in self.options else max(colors) + 1
        return [sum(size for v, size in self.options["sizes"].items() if colors[v] == c) for c in range(count)]

    def keeps(self, colors):
        get, loads = self.options.get, self.loads(colors)
        least = {edge: w if get("separation") else get("minimize") != "clashes" for edge, w in self.weights.items()}
        members = [Counter(colors)[c] for c in range(len(loads))]
        return (
            max(colors) < self.k
            and all(abs(colors[u] - colors[v]) >= gap for (u, v), gap in least.items())
            and all(HOLDS[rule](colors[v] - colors[u], gap) for u, v, rule, gap in get("pairs", ()))
            and not any((colors[u], colors[v]) == (a, b) for u, a, v, b in get("forbidden", ()))
            and all(colors[v] in allowed for v, allowed in get("allowed", {}).items())
            and all(colors[v] == color for v, color in get("fixed", {}).items())
            and all(load <= (row["capacity"] or 99) for load, row in zip(loads, get("palette", ()), strict=False))
            and max(loads) <= get("capacity", 99)
            and not (get("equitable") and max(members) - min(members) > 1)
        )

    def value(self, colors):
        ends = [(colors[u], colors[v], weight) for (u, v), weight in self.weights.items()]
        return {
            None: lambda: max(colors) + 1,
            "distinct": lambda: len(set(colors)),
            "same-day": lambda: sum(w for a, b, w in ends if a // 2 == b // 2),
            "changes": lambda: sum(colors[v] != color for v, color in self.options["previous"].items()),
            "proximity": lambda: sum(w * 2 ** (5 - abs(a - b)) for a, b, w in ends),
            "imbalance": lambda: max(self.loads(colors)) - min(self.loads(colors)),
            "clashes": lambda: sum(w for a, b, w in ends if a == b),
        }[self.options.get("minimize")]()

    def optimum(self):
        return min(map(self.value, filter(self.keeps, itertools.product(range(self.k), repeat=self.n))), default=None)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("has_sweep", [True, False], ids=["sweep", "searches and SAT"])
@pytest.mark.parametrize("first", [0, 100, 200])
def test_the_optimum_is_that_of_brute_force_and_no_claim_is_false(first, has_sweep, monkeypatch):
    if not has_sweep:
        monkeypatch.setattr("hpga_mpi.presolve.ruled_start.MOST_ENUMERATED_VERTICES", 0)
    for seed in range(first, first + (100 if has_sweep else 15)):
        case = Mixed(seed)
        optimum, result = case.optimum(), case.solve(seed=seed, time_limit=20, max_generations=12)
        if optimum is None:
            assert not result.coloring and not result.success, seed
            assert "it is proven" in result.failure or not has_sweep, seed
            continue
        colors = result.to_array().tolist()
        assert colors and case.keeps(colors), seed
        if result.objective:
            assert result.objective["lower_bound"] <= optimum <= result.objective["value"] == case.value(colors), seed
            assert result.objective["value"] == optimum or not has_sweep, seed
        else:
            assert result.lower_bound <= optimum <= result.num_colors, seed
            assert result.num_colors == optimum or "colors" in case.options, seed
