"""The colors that a number of ranks reach in a time, simulated on the virtual clock. Reading is included."""

from __future__ import annotations

import argparse
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from virtual_cluster import VirtualCluster

from hpga_mpi.run.settings import Settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph")
    parser.add_argument("--ranks", type=int, default=56)
    parser.add_argument("--time-limit", type=float, default=12)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    settings = Settings(graph=options.graph, seed=options.seed, time_limit=options.time_limit)
    history = VirtualCluster(settings, options.ranks).run().history
    in_time = [entry for entry in history if entry.seconds <= options.time_limit] or history[:1]
    for entry in in_time:
        print(f"{entry.seconds:8.2f} s  {entry.num_colors} colors  {entry.method}")
    print(f"{in_time[-1].num_colors} colors on {options.ranks} simulated ranks in {options.time_limit:g} s")


if __name__ == "__main__":
    main()
