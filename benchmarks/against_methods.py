"""The default against each of its own methods, and against the last release, over a grid of graphs and time limits."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from statistics import median

from common import solve
from msgspec import structs

from hpga_mpi.experiments.generators import Recipe, generate
from hpga_mpi.search.registry import METHODS

TOLERANCE = 0.02  # The default may be this far above the best of the others, or one color.
GRID = [
    Recipe(kind="random", vertices=1500, density=0.5),
    Recipe(kind="random", vertices=2500, density=0.9),
    Recipe(kind="random", vertices=3000, density=0.1),
    Recipe(kind="random", vertices=5000, density=0.8),
    Recipe(kind="random", vertices=6000, density=0.7),
    Recipe(kind="random", vertices=30000, density=0.002),
    Recipe(kind="flat", vertices=1500, colors=100, density=0.5),
    Recipe(kind="equipartite", vertices=2500, colors=90, density=0.5),
    Recipe(kind="geometric", vertices=4000, density=0.5),
]


def name_of(recipe: Recipe) -> str:
    return " ".join(map(str, [recipe.kind, *recipe.parameters().values()]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="a built checkout of the last release")
    parser.add_argument("--seconds", type=float, nargs="+", default=[10, 30])
    parser.add_argument("--methods", nargs="*", default=list(METHODS))
    parser.add_argument("--only", default="", help="the graphs whose name holds this text")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--ranks", type=int, default=2)
    options = parser.parse_args()
    contenders: dict[str, tuple[list[str], Path | None]] = {"default": ([], None)}
    contenders |= {name: (["--method", name], None) for name in options.methods}
    contenders |= {"release": ([], options.release)} if options.release else {}
    print(f"| Graph | Seconds | {' | '.join(contenders)} | Within |", flush=True)
    for recipe in (each for each in GRID if options.only in name_of(each)):
        with tempfile.NamedTemporaryFile(suffix=".col") as file:
            file.write(generate(structs.replace(recipe, seed=1)).dimacs())
            file.flush()
            for seconds in options.seconds:
                colors = []
                for flags, folder in contenders.values():
                    run = file.name, *flags, "--time-limit", seconds, "--seed"
                    results = (solve(options.ranks, *run, seed + 1, checkout=folder) for seed in range(options.seeds))
                    colors.append(median(result["num_colors"] for result in results))
                is_within = colors[0] <= max(min(colors) + 1, min(colors) * (1 + TOLERANCE))
                cells = [name_of(recipe), *(f"{each:g}" for each in (seconds, *colors)), "yes" if is_within else "NO"]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
