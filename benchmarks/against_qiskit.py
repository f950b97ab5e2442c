"""Groups of Pauli strings, against Qiskit's `group_commuting`. Each run is a process of its own, with capped memory.

The time is that of the call alone. hpga-mpi's is until it has as few groups as Qiskit, where Qiskit finishes.
"""

from __future__ import annotations

import argparse
import gzip
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any


def by_qiskit(terms: dict[str, complex], variant: str) -> tuple[int, float]:
    from qiskit.quantum_info import SparsePauliOp

    operator, began = SparsePauliOp(list(terms), list(terms.values())), time.perf_counter()
    return len(operator.group_commuting(qubit_wise=variant == "qubitwise")), time.perf_counter() - began


def by_us(terms: dict[str, complex], variant: str, **options: Any) -> tuple[int, float]:
    from hpga_mpi import color

    began = time.perf_counter()
    return color(terms, variant=variant, **options).num_colors, time.perf_counter() - began


def measured(call: partial[tuple[int, float]], most_bytes: int) -> tuple[int, float, int]:
    resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    return *call(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def alone(call: partial[tuple[int, float]], most_bytes: int) -> tuple[int, float, int]:
    """The groups, the seconds and the peak MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measured, call, most_bytes).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="gzipped, with a string and its coefficient on each line")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--gigabytes", type=int, default=4)
    options = parser.parse_args()
    for path in options.files:
        rows = map(str.split, gzip.decompress(path.read_bytes()).decode().splitlines())
        terms, most = {string: complex(number) for string, number in rows}, options.gigabytes << 30
        for variant in ("commuting", "qubitwise"):
            try:
                groups, seconds, peak = alone(partial(by_qiskit, terms, variant), most)
            except (MemoryError, BrokenProcessPool):
                print(f"{path.name} {variant}: Qiskit runs out of memory")
                continue
            calls = (partial(by_us, terms, variant, stop_at=groups, seed=seed + 1) for seed in range(options.seeds))
            ours = [median(column) for column in zip(*(alone(call, most) for call in calls), strict=True)]
            shown = "{} in {:.2f} s and {} MB".format
            print(f"{path.name} {variant}: Qiskit {shown(groups, seconds, peak)}; ours {shown(*ours)}", flush=True)


if __name__ == "__main__":
    main()
