"""A sparse matrix's colors, against the best of ColPack's five orderings, and how soon one process has as few.

ColPack is a library. The peer is a program of your own, kept outside the project. `PEER MATRIX.mtx VARIANT ORDERING`
makes ColPack's STAR coloring, its IMPLICIT_COVERING__STAR_BICOLORING, or for `columns` its
COLUMN_PARTIAL_DISTANCE_TWO coloring. It prints the colors, and the seconds that ordering and coloring took.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from statistics import median

import scipy.io
from common import timed

import hpga_mpi

ORDERINGS = ("NATURAL", "LARGEST_FIRST", "DYNAMIC_LARGEST_FIRST", "SMALLEST_LAST", "INCIDENCE_DEGREE")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer")
    parser.add_argument("variant", choices=["star", "bicoloring", "columns"])
    parser.add_argument("matrices", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    for path in options.matrices:
        matrix = scipy.io.mmread(path)
        with tempfile.NamedTemporaryFile(suffix=".mtx") as file:
            scipy.io.mmwrite(file.name, matrix, symmetry="symmetric" if options.variant == "star" else "general")
            runs = [timed([options.peer, file.name, options.variant, each])[1].split()[-2:] for each in ORDERINGS]
        theirs, seconds = min(int(colors) for colors, _ in runs), sum(float(took) for _, took in runs)
        ours = [
            hpga_mpi.color(matrix, variant=options.variant, stop_at=theirs, seed=seed + 1)
            for seed in range(options.seeds)
        ]
        soon = median(result.seconds for result in ours)
        peer = f"ColPack {theirs:3} in {1e3 * seconds:7.1f} ms"
        print(f"{path.name:28} {peer}; ours {ours[0].num_colors:3} in {1e3 * soon:7.1f} ms", flush=True)


if __name__ == "__main__":
    main()
