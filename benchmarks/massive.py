"""How soon a large graph has an answer, how that falls, and the memory of the largest process. Linux only."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from hpga_mpi._ext import dense

MARKS = (15, 60, 300, 1200)  # The seconds at which the colors are shown.


def measure(graph: Path, flags: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        began, saved_after = time.monotonic(), None
        words = [sys.executable, "-m", "hpga_mpi", str(graph), "--output", folder, "--quiet", *flags]
        process = subprocess.Popen(words, stdout=subprocess.DEVNULL)
        while not (ended := os.wait4(process.pid, os.WNOHANG if saved_after is None else 0))[0]:
            saved_after = time.monotonic() - began if Path(folder, "result.json").exists() else None
            time.sleep(0.02)
        result = json.loads(Path(folder, "result.json").read_text())
    history, size = result["history"], result["graph"]
    marks = [mark for mark in MARKS if history[0]["seconds"] < mark < result["seconds"] - 1]
    falls = (f"{min(each['num_colors'] for each in history if each['seconds'] <= mark)} at {mark} s" for mark in marks)
    return (
        f"{graph.name}: {size['vertices']} vertices, {size['edges']} edges; "
        f"{history[0]['num_colors']} colors saved after {saved_after or 0:.1f} s; "
        f"{', '.join([*falls, ''])}{result['num_colors']} in the end, bound {result['lower_bound']}; "
        f"peak {ended[2].ru_maxrss / 1024:.0f} MB, matrix {dense.matrix_bytes(size['vertices']) / 2**20:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} Other options go to the solver.")
    parser.add_argument("graphs", nargs="+", type=Path)
    options, flags = parser.parse_known_args()
    for graph in options.graphs:
        print(measure(graph, flags), flush=True)


if __name__ == "__main__":
    main()
