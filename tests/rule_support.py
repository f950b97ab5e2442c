"""Small problems under rules, and their plain definitions. Nothing here shares code with the solver."""

import csv
import itertools
import random
from collections import Counter
from typing import NamedTuple

from support import networkx_graph, random_edges

import hpga_mpi
from hpga_mpi.common.settings import Demands
from hpga_mpi.reading.objects import to_graph
from hpga_mpi.run.inputs import read_inputs, with_tables
from hpga_mpi.run.settings import check


class Case(NamedTuple):
    n: int
    weights: dict  # By edge.
    sizes: dict
    allowed: dict
    fixed: dict
    options: dict

    def graph(self):
        graph = networkx_graph(self.n, [])
        graph.add_weighted_edges_from((u, v, weight) for (u, v), weight in self.weights.items())
        return graph

    def tables(self):
        return {key: getattr(self, key) for key in ("sizes", "allowed", "fixed") if getattr(self, key)}

    def solve(self, **more):
        return hpga_mpi.color(self.graph(), weight="weight", **self.tables(), **self.options, **more)

    def rules(self):
        demands = with_tables(check(Demands, {"weight": "weight", **self.options}), self.tables())
        return read_inputs(to_graph(self.graph(), demands), demands, print).compiled

    def palette(self, colors):
        return self.options["colors"] if "minimize" in self.options else max(colors) + 1

    def loads(self, colors):
        return [sum(self.sizes[v] for v in range(self.n) if colors[v] == c) for c in range(self.palette(colors))]

    def keeps(self, colors):
        options = self.options
        if options.get("minimize") != "clashes" and any(colors[u] == colors[v] for u, v in self.weights):
            return False
        members = [list(colors).count(color) for color in range(self.palette(colors))]
        return (
            0 <= min(colors) <= max(colors) < options.get("colors", 10**9)
            and all(colors[v] in allowed for v, allowed in self.allowed.items())
            and all(colors[v] == color for v, color in self.fixed.items())
            and max(self.loads(colors)) <= options.get("capacity", 10**9)
            and not (options.get("equitable") and max(members) - min(members) > 1)
        )

    def value(self, colors):
        name = self.options.get("minimize")
        if name == "imbalance":
            return max(self.loads(colors)) - min(self.loads(colors))
        costs = [1] if name == "clashes" else [0, *self.options.get("proximity_costs", (16, 8, 4, 2, 1))]
        gaps = ((abs(colors[u] - colors[v]), weight) for (u, v), weight in self.weights.items())
        return sum(weight * costs[gap] for gap, weight in gaps if gap < len(costs)) if name else max(colors) + 1

    def optimum(self):
        """By trying every coloring. None if none keeps the rules."""
        highest = max([*self.fixed.values(), *itertools.chain(*self.allowed.values())], default=-1)
        palette = range(self.options.get("colors") or highest + 2 + self.n - len(self.allowed | self.fixed))
        lists = [[self.fixed[v]] if v in self.fixed else self.allowed.get(v, palette) for v in range(self.n)]
        return min((self.value(colors) for colors in itertools.product(*lists) if self.keeps(colors)), default=None)


def draw_case(seed, *, most_vertices=5, most_colors=4, objectives=(None, None, "proximity", "imbalance", "clashes")):
    rng = random.Random(seed)
    n, k = rng.randint(1, most_vertices), rng.randint(1, most_colors)
    choices = rng.choice([[1], [1, 2, 7], [0.25, 1.5, 3]])
    weights = {edge: rng.choice(choices) for edge in random_edges(n, rng.choice([0.1, 0.4, 0.7]), seed)}
    sizes = {v: rng.choice([0, 1, 1, 2, 3, 5]) for v in range(n)}
    share = rng.choice([0, 0, 0.3, 0.8])
    allowed = {v: rng.sample(range(k + 1), rng.randint(1, k + 1)) for v in range(n) if rng.random() < share}
    fixed = {0: rng.choice(allowed.get(0, range(k)))} if rng.random() < 0.3 else {}
    options = {"equitable": True} if rng.random() < 0.4 else {}
    if objective := rng.choice(objectives):
        options |= {"minimize": objective, "colors": k}
    elif rng.random() < 0.3:
        options["colors"] = k
    if objective == "proximity" and rng.random() < 0.5:
        options["proximity_costs"] = rng.choice([(1,), (0, 3), (2.5, 0, 7)])
    if rng.random() < 0.4 or not (allowed or objective or options.get("equitable")):
        options["capacity"] = rng.randint(3, 6 + 3 * n // k)
    return Case(n, weights, sizes, allowed, fixed, options)


def write_enrollments(path, exams=90, students=500, seed=0):
    """Returns each student's exams."""
    rng = random.Random(seed)
    firsts = [rng.randrange(exams) for _ in range(students)]
    groups = [{f"E{(first + step) % exams}" for step in rng.sample(range(25), 4)} for first in firsts]
    path.write_text("student,exam\n" + "".join(f"s{at},{exam}\n" for at, g in enumerate(groups) for exam in sorted(g)))
    return groups


def read_table(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def read_periods(folder):
    return {row["vertex"]: int(row["color"]) for row in read_table(folder / "coloring.csv")}


def count_gaps(groups, period):
    return Counter(abs(period[a] - period[b]) for group in groups for a, b in itertools.combinations(group, 2))


def proximity(groups, period):
    gaps = count_gaps(groups, period)
    assert not gaps[0]
    return sum(gaps[gap] * 2 ** (5 - gap) for gap in range(1, 6)) / len(groups)
