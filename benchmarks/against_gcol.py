"""The weight of the clashes with too few colors, against GCol's `min_cost_k_coloring`. Needs `pip install gcol`."""

from __future__ import annotations

import argparse
import random
import time
from collections import Counter
from itertools import combinations
from pathlib import Path

import gcol
import networkx as nx
from common import solve

SHARE_OF_COLORS = 0.75  # Of those that a run of one second needs.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="enrollments, with a line of exams for each student")
    parser.add_argument("--seconds", type=float, default=5, help="about how long GCol is to run; it has no time limit")
    options = parser.parse_args()
    for path in options.files:
        lines = path.read_text().splitlines()
        shared = Counter(pair for line in lines for pair in combinations(sorted(set(line.split())), 2))
        graph = nx.Graph([(u, v, {"weight": weight}) for (u, v), weight in shared.items()])
        k = int(SHARE_OF_COLORS * solve(2, path, "--time-limit", 1, "--seed", 1)["num_colors"])
        iterations, seconds = 200, 0.0
        while seconds < options.seconds / 2:
            iterations = int(iterations * min(10, options.seconds / seconds)) if seconds else iterations
            random.seed(1)
            began = time.perf_counter()
            colors = gcol.min_cost_k_coloring(graph, k, weight="weight", weights_at="edges", it_limit=iterations)
            seconds = time.perf_counter() - began
        theirs = sum(weight for (u, v), weight in shared.items() if colors[u] == colors[v])
        ours = solve(1, path, "--colors", k, "--minimize", "clashes", "--time-limit", seconds, "--seed", 1)
        print(
            f"{path.stem}, {k} colors, {seconds:.1f} s on one core: GCol {theirs}, {ours['objective']['value']:g} here"
        )


if __name__ == "__main__":
    main()
