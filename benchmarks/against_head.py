"""Speed as a ratio to HEAD (github.com/graphcoloring/HEAD), whose binary is kept outside the project."""

from __future__ import annotations

import argparse
import os
import time
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from common import solve, timed

from hpga_mpi import read_graph
from hpga_mpi.search.coloring.kernels import FOREVER, Kernel

KERNEL_CASES = [
    ("DSJC250.5", 27),
    ("DSJC500.1", 12),
    ("DSJC500.5", 47),
    ("DSJC500.9", 126),
    ("DSJC1000.1", 20),
    ("DSJC1000.5", 83),
    ("le450_25c", 25),
    ("flat300_28_0", 30),
]
ITERATIONS = 1_000_000
# With the tabu length that suits HEAD on each.
RACES = [("DSJC500.1", 12, 4000), ("DSJC500.5", 48, 8000), ("DSJC1000.1", 20, 3000), ("DSJC1000.5", 85, 8000)]
RACE_SECONDS = 60


def kernel(head: str, folder: Path, seeds: int) -> list[float]:
    """Tabu iterations a second on one core, over the first million from a random start."""
    ratios = []
    for name, k in KERNEL_CASES:
        path = folder / f"{name}.col"
        graph = read_graph(path).adjacency
        ours, theirs = [], []
        for seed in range(1, seeds + 1):
            search = Kernel(graph, k, seed, dense="DenseTabu", wide="WideTabu")
            search.load(np.random.default_rng(seed).integers(k, size=graph.num_vertices, dtype=np.int32))
            began = time.perf_counter()
            _, iterations = search.run(FOREVER, ITERATIONS)
            ours.append(iterations / (time.perf_counter() - began))
            words = [head, str(path), str(k), "-t", "-q", "-d", str(seed), "-i"]
            seconds, output = timed([*words, str(ITERATIONS)])
            if "#Success / #Runs : 0" in output:  # Otherwise it stopped early.
                theirs.append(ITERATIONS / (seconds - timed([*words, "1"])[0]))  # Less its time to read the graph.
        ratios.append(median(ours) / median(theirs))
        print(
            f"{name:13} k={k:<4} HEAD {median(theirs) / 1e6:5.2f}M/s  "
            f"ours {median(ours) / 1e6:5.2f}M/s  {ratios[-1]:5.1f}x"
        )
    return ratios


def head_seconds(words: list[str], seed: int, limit: float) -> float:
    """HEAD gives up when its parents converge, so it starts again until it succeeds."""
    spent, output, attempt = 0.0, "", 0
    while "#Success / #Runs : 1" not in output and spent < limit:
        attempt += 1
        seconds, output = timed([*words, "-d", str(1000 * seed + attempt), "-s", str(int(limit - spent) + 1)])
        spent += seconds
    return spent


def race(head: str, folder: Path, seeds: int) -> list[float]:
    """Median wall time of the whole command to find k colors, on two cores."""
    ratios = []
    os.environ["OMP_NUM_THREADS"] = "2"
    for name, k, length in RACES:
        path = folder / f"{name}.col"
        ours, theirs = [], list[float]()
        for seed in range(1, seeds + 1):
            ours.append(solve(2, path, "--colors", k, "--seed", seed, "--time-limit", RACE_SECONDS)["wall"])
            # A run that is already longer than half of all cannot move the median.
            limit = min([RACE_SECONDS, *sorted(theirs)[seeds // 2 :]])
            theirs.append(head_seconds([head, str(path), str(k), "-q", "-w", "10", "-i", str(length)], seed, limit))
        ratios.append(median(theirs) / median(ours))
        print(
            f"{name:13} k={k:<4} HEAD {median(theirs):5.2f} s  ours {median(ours):5.2f} s  {ratios[-1]:5.1f}x",
            flush=True,
        )
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=["kernel", "race"])
    parser.add_argument("head", help="the path of the HEAD binary")
    parser.add_argument("folder", type=Path, help="the folder of DIMACS files")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    ratios = (kernel if options.benchmark == "kernel" else race)(options.head, options.folder, options.seeds)
    print(f"geometric mean: {geometric_mean(ratios):.1f} times HEAD's speed")


if __name__ == "__main__":
    main()
