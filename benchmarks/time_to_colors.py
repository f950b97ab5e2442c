"""The time to a number of colors by ranks: simulated on the virtual clock, or real with --real."""

from __future__ import annotations

import argparse
import math
import os
from pathlib import Path
from statistics import geometric_mean, median

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from common import solve
from virtual_cluster import VirtualCluster

from hpga_mpi.run.job import Job
from hpga_mpi.run.settings import Settings


def simulated(graph: Path, colors: int, ranks: int, seed: int, limit: float) -> float:
    job = Job(Settings(graph=str(graph), stop_at=colors, seed=seed, time_limit=limit), print)
    history = VirtualCluster(job, ranks).run().record.history
    return next((entry.seconds for entry in history if entry.num_colors <= colors), math.inf)


def real(graph: Path, colors: int, ranks: int, seed: int, limit: float) -> float:
    result = solve(ranks, graph, "--stop-at", colors, "--seed", seed, "--time-limit", limit)
    return next((entry["seconds"] for entry in result["history"] if entry["num_colors"] <= colors), math.inf)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of DIMACS files")
    parser.add_argument("--cases", nargs="+", default=["DSJC1000.5=86", "DSJC500.5=48", "DSJC1000.1=20"])
    parser.add_argument("--ranks", nargs="+", type=int, default=[2, 8, 56, 224, 1000])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--real", action="store_true", help="start real ranks, whose time includes their start-up")
    options = parser.parse_args()
    measure = real if options.real else simulated
    for ranks in options.ranks:
        medians = []
        for name, colors in (case.split("=") for case in options.cases):
            graph, seeds = options.folder / f"{name}.col", range(1, options.seeds + 1)
            times = [measure(graph, int(colors), ranks, seed, options.time_limit) for seed in seeds]
            medians.append(median(times))
            print(f"{measure.__name__}, {ranks:4} ranks, {name} at {colors}:", *(f"{t:.2f}" for t in times), flush=True)
        print(f"{measure.__name__}, {ranks:4} ranks: geometric mean of medians {geometric_mean(medians):.2f} s")


if __name__ == "__main__":
    main()
