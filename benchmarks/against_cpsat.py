"""Pair rules against CP-SAT, with the same time and cores. Needs `pip install ortools`.

A suite is a CSV file with the columns graph, options and bar. Each solver stops at the bar.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import os
import pickle
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from common import solve, timed


def describe(words: list[str]) -> dict[str, Any]:
    """The compiled rules as plain lists. OR-Tools and HiGHS cannot share a process."""
    from hpga_mpi.cli.solve import make_job

    job = make_job(words)
    rules = job.read_inputs().compiled
    assert rules
    k = rules.cost.num_colors if rules.cost else job.settings.colors or job.settings.stop_at or 0
    spare = 0 if rules.cost or job.settings.colors else k
    return {
        "domains": [rules.domain(v, k + spare).tolist() for v in range(len(rules.sizes))],
        "bands": rules.all_bands.tolist(),
        "nogoods": rules.pairs.nogoods.tolist(),
        "is_distinct": rules.cost is not None,
    }


def run_cpsat(problem: dict[str, Any], bar: int, seconds: float, cores: int, seed: int) -> tuple[float, float]:
    """Its best value, and the seconds of its search."""
    from ortools.sat.python import cp_model

    model: Any = cp_model.CpModel()
    colors = [model.new_int_var_from_domain(cp_model.Domain.from_values(each), "") for each in problem["domains"]]
    permitted: dict[tuple[int, int], Any] = {}
    for u, v, low, high in problem["bands"]:
        outside = cp_model.Domain(low, high).complement()
        permitted[u, v] = permitted.get((u, v), outside).intersection_with(outside)
    for (u, v), differences in permitted.items():
        model.add_linear_expression_in_domain(colors[v] - colors[u], differences)
    has: dict[tuple[int, int], Any] = {}
    for v, domain in enumerate(problem["domains"] if problem["nogoods"] or problem["is_distinct"] else []):
        has |= {(v, color): model.new_bool_var("") for color in domain}
        model.add_exactly_one(has[v, color] for color in domain)
        for color in domain:
            model.add(colors[v] == color).only_enforce_if(has[v, color])
    for u, a, v, b in problem["nogoods"]:
        model.add_bool_or(~has[u, a], ~has[v, b])
    value = model.new_int_var(bar, 10**6, "")
    if problem["is_distinct"]:
        used = {color: model.new_bool_var("") for _, color in has}
        for (_, color), literal in has.items():
            model.add_implication(literal, used[color])
        model.add(sum(used.values()) <= value)
    for variable in () if problem["is_distinct"] else colors:
        model.add(variable < value)
    model.minimize(value)
    solver, began = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, cores
    solver.parameters.random_seed = seed
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if is_found else math.inf, time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peer", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.peer:
        print(json.dumps(run_cpsat(*pickle.loads(options.suite.read_bytes()))))
        return
    rows, script = list(csv.DictReader(options.suite.read_text().splitlines())), str(Path(__file__).resolve())
    os.chdir(options.suite.parent)
    for row in rows:
        words, bar = [*filter(None, [row["graph"]]), *row["options"].split()], int(row["bar"])
        with tempfile.NamedTemporaryFile() as file:
            pickle.dump((describe(words), bar, options.seconds, options.cores, options.seed), file)
            file.flush()
            theirs, their_seconds = json.loads(timed([sys.executable, script, file.name, "--peer"])[1])
        result = solve(options.cores, *words, "--time-limit", options.seconds, "--seed", options.seed)
        found = [(entry.get("value", entry["num_colors"]), entry["seconds"]) for entry in result["history"]]
        ours = found[-1][0] if found else math.inf
        seconds = next((seconds for value, seconds in found if value <= bar), options.seconds)
        name = Path(row["graph"] or words[1]).stem
        print(
            f"{name}, bar {bar}: CP-SAT {theirs:g} in {their_seconds:.1f} s, {ours:g} in {seconds:.1f} s here",
            flush=True,
        )


if __name__ == "__main__":
    main()
