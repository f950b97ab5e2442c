"""What a number of ranks reach in a time, simulated on the virtual clock. Reading is included.

All other options are those of a run. The last line starts with the objective's value, or else with the colors.
"""

from __future__ import annotations

import argparse
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from virtual_cluster import simulate

from hpga_mpi.common.errors import InputError
from hpga_mpi.store.records import Improvement


def describe(entry: Improvement) -> str:
    return f"{entry.num_colors} colors" if entry.value is None else f"{entry.value:.10g} with {entry.num_colors} colors"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--ranks", type=int, default=56)
    options, others = parser.parse_known_args()
    try:
        record = simulate(options.ranks, ["--time-limit", "12", "--seed", "1", *others])
    except InputError as error:
        sys.exit(str(error))
    limit = record.config.get("time_limit") or record.seconds
    in_time = [entry for entry in record.history if entry.seconds <= limit] or record.history[:1]
    for entry in in_time:
        print(f"{entry.seconds:8.2f} s  {describe(entry)}  {entry.method}")
    for name, role in sorted(record.roles.items()):
        print(f"{name}: {role.work:.2f} s at work, {role.messages:.2f} s in messages, {role.idle:.2f} s idle")
    outcome = describe(in_time[-1]) if in_time else "none: no coloring keeps the rules"
    print(f"{outcome} on {options.ranks} simulated ranks in {min(limit, record.seconds):.3g} s")


if __name__ == "__main__":
    main()
