"""Large problems under rules: how far a run goes over its time limit, and how soon it has a first answer."""

from __future__ import annotations

import argparse
import resource
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import hpga_mpi
from hpga_mpi._ext import text
from hpga_mpi.run.inputs import read_inputs
from hpga_mpi.run.settings import Settings, check

Case = tuple[Any, dict[str, Any]]  # The edges, if any, and the options.


def write_pairs(path: Path, first: Any, second: Any, header: str = "") -> Path:
    first, second = (np.ascontiguousarray(column, np.int64) for column in (first, second))
    path.write_bytes(header.encode() + text.format_pairs(first, second, b"", ord(",")))
    return path


def uniform(vertices: int, edges: int) -> Any:
    ends = np.random.default_rng(1).integers(vertices, size=(edges, 2))
    return ends[ends[:, 0] != ends[:, 1]]


def with_hub(edges: Any, degree: int) -> Any:
    return np.concatenate([edges, np.column_stack([np.zeros(degree, int), np.arange(1, degree + 1)])])


def radio(folder: Path, transmitters: int) -> Case:
    """Random sites, each with some 50 others in reach. The nearer, the wider the gap."""
    from scipy.spatial import KDTree

    sites, reach = np.random.default_rng(1).random((transmitters, 2)), (50.5 / np.pi / transmitters) ** 0.5
    pairs = KDTree(sites).query_pairs(reach, output_type="ndarray")
    gaps = 5 - (4 * np.linalg.norm(sites[pairs[:, 0]] - sites[pairs[:, 1]], axis=1) / reach + 1).astype(int)
    rows = (f"T{u},T{v},apart,{gap}\n" for (u, v), gap in zip(pairs.tolist(), gaps.tolist(), strict=True))
    (folder / "pairs.csv").write_text("source,target,rule,gap\n" + "".join(rows))
    return None, {"pairs": folder / "pairs.csv"}


def repair(folder: Path) -> Case:
    """100 new edges, each within a color."""
    edges = uniform(10**6, 10**7)
    coloring = hpga_mpi.color(edges, max_generations=0).coloring
    labels, colors = np.array(list(coloring)), np.array(list(coloring.values()))
    new = np.random.default_rng(2).choice(labels[colors == 2], (100, 2), replace=False)
    previous = write_pairs(folder / "previous.csv", labels, colors, "vertex,color\n")
    return np.concatenate([edges, new]), {"previous": previous, "minimize": "changes"}


def sizes(folder: Path) -> Case:
    numbers = np.random.default_rng(1).integers(1, 100, 60_000)
    table = write_pairs(folder / "sizes.csv", np.arange(60_000), numbers, "vertex,size\n")
    return with_hub(uniform(60_000, 200_000), 59_999), {"sizes": table, "capacity": 150}


def fixed(folder: Path) -> Case:
    table = write_pairs(folder / "fixed.csv", np.arange(6000), np.arange(6000), "vertex,color\n")
    return with_hub(uniform(10_000, 50_000), 9999), {"fixed": table}


def exams(folder: Path) -> Case:
    """3,000 exams in 60 periods and 100 rooms. Each of 60,000 students takes 6, nearly all of one subject's 50."""
    rng, periods = np.random.default_rng(1), (f"P{c},Day {c // 3},{(180, 120, 180)[c % 3]}\n" for c in range(60))
    own = np.argsort(rng.random((60_000, 50)) * np.linspace(1, 4, 50), axis=1)[:, :6] + 50 * rng.integers(
        60, size=(60_000, 1)
    )
    taken = np.where(rng.random(own.shape) < 0.03, rng.integers(3000, size=own.shape), own)
    write_pairs(folder / "exams.csv", np.arange(60_000).repeat(6), taken.ravel(), "student,exam\n")
    seats = np.repeat([30, 60, 100, 200, 400], [30, 30, 20, 12, 8])
    write_pairs(folder / "rooms.csv", np.arange(100), seats, "name,capacity\n")
    write_pairs(folder / "list.csv", np.arange(3000), rng.choice([90, 120, 180], 3000), "vertex,duration\n")
    (folder / "days.csv").write_text("name,day,duration\n" + "".join(periods))
    tables = {"graph": "exams", "rooms": "rooms", "vertices": "list", "palette": "days"}
    options = {"format": "enrollments", "max_rooms": 3, "minimize": "in-a-row=5,same-day=2,near,mixed-durations=10"}
    return None, {key: folder / f"{name}.csv" for key, name in tables.items()} | options


def cells(folder: Path) -> Case:
    """Some 2,000 cells with 4 of 100 channels each. Two in reach wish for different ones, and less for ones 2 apart."""
    radio(folder, 2050)
    rows = [line.split(",") for line in (folder / "pairs.csv").read_text().splitlines()[1:]]
    wishes = (f"{u},{v},apart,1,{10 * int(gap)}\n{u},{v},apart,2,{gap}\n" for u, v, _, gap in rows[:50_000])
    (folder / "pairs.csv").write_text("source,target,rule,gap,cost\n" + "".join(wishes))
    (folder / "cells.csv").write_text("vertex,demand,spacing\n" + "".join(f"T{v},4,3\n" for v in range(2050)))
    return None, {"pairs": folder / "pairs.csv", "vertices": folder / "cells.csv", "colors": 100, "minimize": "costs"}


def constrained(folder: Path, ends: Any, rule: str) -> Case:
    rows = (f"T{u},T{v},{rule}\n" for u, v in np.random.default_rng(1).permutation(ends).tolist())
    (folder / "pairs.csv").write_text("source,target,rule,gap\n" + "".join(rows))
    return None, {"pairs": folder / "pairs.csv"}


def chain(length: int) -> Any:
    return np.arange(length)[:, None] + [0, 1]


CASES: dict[str, Callable[[Path], Case]] = {
    "clashes": lambda _: (uniform(3000, 3_100_000), {"minimize": "clashes", "colors": 30}),
    "hub": lambda _: (with_hub(uniform(100_001, 400_000), 100_000), {}),
    "equitable": lambda _: (with_hub(uniform(200_000, 400_000), 100_000), {"equitable": True}),
    "sizes": sizes,
    "fixed": fixed,
    "petersen": lambda _: (np.array(nx.petersen_graph().edges), {"colors": 8, "minimize": "proximity"}),
    "radio-2000": lambda folder: radio(folder, 2000),
    "radio-20000": lambda folder: radio(folder, 20_000),
    "repair": repair,
    "exactly": lambda folder: constrained(folder, chain(3000), "exactly,3"),
    "before": lambda folder: constrained(folder, chain(30_000), "before,1"),
    "apart": lambda folder: constrained(folder, uniform(100_000, 300_000), "apart,3"),
    "exams": exams,
    "cells": cells,
}


def prepare(name: str, folder: Path) -> dict[str, Any]:
    edges, options = CASES[name](folder)
    return {"graph": None if edges is None else write_pairs(folder / "graph.csv", *edges.T)} | options


def measure(options: dict[str, Any], limit: float) -> str:
    """The limit is counted from the end of reading, which is timed beforehand."""
    warnings.simplefilter("ignore")
    began = time.monotonic()
    read_inputs(options["graph"], check(Settings, options), warnings.warn)
    reading, began = time.monotonic() - began, time.monotonic()
    result = hpga_mpi.color(**options, time_limit=reading + limit, seed=1)
    first = result.history[0]["seconds"] if result.history else float("nan")
    value = result.objective["value"] if result.objective and result.coloring else result.num_colors
    return (
        f"read in {reading:.1f} s, first answer after {first:.1f} s, "
        f"ended {result.seconds - reading:.1f} s after reading "
        f"with {value:g} ({result.stop_reason}), {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--time-limit", type=float, default=2)
    arguments = parser.parse_args()
    for name in arguments.names:
        with tempfile.TemporaryDirectory() as folder:
            with ProcessPoolExecutor(1) as process:
                options = process.submit(prepare, name, Path(folder)).result() | {"output": Path(folder, "out")}
            with ProcessPoolExecutor(1) as process:
                print(f"{name}: {process.submit(measure, options, arguments.time_limit).result()}", flush=True)


if __name__ == "__main__":
    main()
