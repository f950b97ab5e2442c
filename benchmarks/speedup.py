"""How many times sooner a run ends on the paper's layouts than in one process, simulated on the virtual clock.

A layout is a coordinator and five islands, each with a master and one of the slave counts of the paper's Table 1.
For the paper's algorithm, the one process plays all those roles in turn, so it has the same population to breed.
"""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from virtual_cluster import simulate

from hpga_mpi.parallel.roles.layout import PAPER_ISLANDS

SLAVE_COUNTS = 2, 4, 10, 20


class Study(NamedTuple):
    title: str
    preset: str
    cases: dict[str, str]  # By graph, the option that ends its run.


STUDIES = [
    Study("`paper`, whole run", "paper", dict.fromkeys(["david", "miles1000", "queen8_8"], "--max-generations=50")),
    Study("`paper`, to its result", "paper", {"games120": "--stop-at=9", "queen6_6": "--stop-at=8"}),
    Study("`auto`, to 48 colors", "auto", {"DSJC500.5": "--stop-at=48"}),
]


def ranks_for(slaves: int) -> int:
    return 1 + PAPER_ISLANDS * (1 + slaves)


def options_for(preset: str, slaves: int) -> list[str]:
    """`auto` chooses its own layout."""
    layout = {"islands": PAPER_ISLANDS, "slaves_per_island": slaves, "max_slaves_per_island": slaves}
    return [f"--preset={preset}", *(f"--set={key}={value}" for key, value in layout.items() if preset == "paper")]


def median_seconds(ranks: int, arguments: list[str], seeds: int) -> float:
    """Each run is printed, with the reason why it ended."""
    records = [simulate(ranks, [*arguments, f"--seed={seed + 1}"]) for seed in range(seeds)]
    endings = (f"{record.seconds:.3f} s ({record.num_colors}, {record.stop_reason})" for record in records)
    print(f"{Path(arguments[0]).stem}, {ranks} ranks:", *endings, flush=True)
    return median(record.seconds for record in records)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of DIMACS files")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    table = [["Run", *(f"{ranks_for(slaves)} ranks" for slaves in SLAVE_COUNTS)], ["---"] * (1 + len(SLAVE_COUNTS))]
    alone: dict[tuple[str, ...], float] = {}
    for study in STUDIES:
        table.append([study.title])
        for slaves in SLAVE_COUNTS:
            speedups = []
            for graph, ending in study.cases.items():
                run = [str(options.folder / f"{graph}.col"), ending, "--quiet", *options_for(study.preset, slaves)]
                if tuple(run) not in alone:
                    alone[tuple(run)] = median_seconds(1, run, options.seeds)
                speedups.append(alone[tuple(run)] / median_seconds(ranks_for(slaves), run, options.seeds))
            table[-1].append(f"{geometric_mean(speedups):.1f}")
    print(*(f"| {' | '.join(row)} |" for row in table), sep="\n")


if __name__ == "__main__":
    main()
