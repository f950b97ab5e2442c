"""What the benchmarks share. Run one at a time, with nothing else on the cores."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from hpga_mpi._ext import text


def command(ranks: int, *arguments: object) -> list[str]:
    beside = Path(sys.executable).with_name("mpirun")
    launcher = [beside if beside.exists() else "mpirun", "-n", ranks] if ranks > 1 else []
    return list(map(str, [*launcher, sys.executable, "-m", "hpga_mpi", *arguments, "--quiet"]))


def timed(words: list[str], folder: Path | None = None) -> tuple[float, str]:
    """A command's wall time and output."""
    began = time.perf_counter()
    run = subprocess.run(words, capture_output=True, text=True, cwd=folder)
    if run.returncode > 1:
        sys.exit(f"{words[0]} failed: {run.stderr}")
    return time.perf_counter() - began, run.stdout


def solve(ranks: int, *arguments: object, checkout: Path | None = None) -> dict[str, Any]:
    """A run's result.json, with its `wall` time and its total `iterations`. `checkout` holds another version."""
    with tempfile.TemporaryDirectory() as folder:
        wall, _ = timed(command(ranks, *arguments, "--output", folder), checkout)
        result = json.loads(Path(folder, "result.json").read_text())
    return {**result, "wall": wall, "iterations": sum(method["iterations"] for method in result["methods"].values())}


def write_power_law(path: Path, vertices: int, edges: int, *, exponent: float = 0.6) -> None:
    """Each end of each edge is vertex i with weight i^-exponent. The suffix picks the format."""
    rng = np.random.default_rng(1)
    weights = np.arange(1, vertices + 1) ** -exponent
    u, v = rng.permutation(vertices)[rng.choice(vertices, (2, edges), p=weights / weights.sum())] + 1
    header = {
        ".col": f"p edge {vertices} {edges}\n",
        ".mtx": f"%%MatrixMarket matrix coordinate pattern general\n{vertices} {vertices} {edges}\n",
    }.get(path.suffix, "")
    path.write_bytes(header.encode() + text.format_pairs(u, v, b"e " * (path.suffix == ".col"), ord(" ")))
