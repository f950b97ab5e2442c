"""The least interference against toulbar2, with the same time and one core each. Needs `pip install pytoulbar2`.

A problem NAME is the tables NAME-pairs.csv, NAME-allowed.csv and perhaps NAME-costs.csv. Their costs are whole numbers.
"""

from __future__ import annotations

import argparse
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from common import solve

# Branch and bound after virtual arc consistency, and a variable neighborhood search from a random plan.
MODES = {"exact": {"vac": 1}, "neighborhoods": {"vns": -1}}


def run_toulbar2(words: list[str], seconds: int, mode: str) -> str:
    """Its time leaves out building the model."""
    import pytoulbar2

    from hpga_mpi.cli.solve import make_job

    rules = make_job(words).read_inputs().compiled
    assert rules and rules.cost
    cost, n, top = rules.cost, len(rules.sizes), 10**9
    domains, places = [rules.domain(v, cost.num_colors) for v in range(n)], cost.place_table(n)
    tables: defaultdict[tuple[int, int], Any] = defaultdict(int)
    bands = np.concatenate([rules.all_bands, cost.wishes.bands]).tolist()
    for (u, v, low, high), price in zip(bands, [*[top] * len(rules.all_bands), *cost.band_prices], strict=True):
        steps = domains[v] - domains[u][:, None]
        tables[u, v] += int(price) * ((low <= steps) & (steps <= high))
    model = pytoulbar2.CFN(top, seed=1, **MODES[mode])
    for v, domain in enumerate(domains):
        model.AddVariable(f"v{v}", [f"c{color}" for color in domain])
        model.AddFunction([v], places[v, domain].tolist())
    for ends, table in tables.items():
        model.AddFunction(list(ends), table.ravel().tolist())
    began = time.perf_counter()
    found = model.Solve(timeLimit=seconds)
    spent = time.perf_counter() - began
    return f"{found[1]:g}{f', proven in {spent:.1f} s' * (spent < 0.9 * seconds)}" if found else "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", type=Path)
    parser.add_argument("--seconds", type=int, default=10)
    options = parser.parse_args()
    for name in options.names:
        files = {key: name.with_name(f"{name.name}-{key}.csv") for key in ("pairs", "allowed", "costs")}
        words = [word for key, file in files.items() if file.exists() for word in (f"--{key}", str(file))]
        words, theirs = [*words, "--minimize", "costs"], []
        for mode in MODES:
            with ProcessPoolExecutor(1) as process:
                theirs.append(f"toulbar2 {mode} {process.submit(run_toulbar2, words, options.seconds, mode).result()}")
        result = solve(1, *words, "--time-limit", options.seconds, "--seed", 1)
        ours = f"{result['objective']['value']:g}, found after {result['seconds_to_best']:.1f} s"
        print(f"{name.name}: {'; '.join(theirs)}; hpga-mpi {ours}", flush=True)


if __name__ == "__main__":
    main()
