"""Which of two variants is shown to be better, on one graph and rank count."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from hpga_mpi.experiments.table import Row
from hpga_mpi.report import estimates
from hpga_mpi.report.grouping import by
from hpga_mpi.report.page import Table

SIGNIFICANCE = 0.05
MOST_PAIRED_VARIANTS = 6  # With more, each is compared with the first only.
BY_TIME = "time to target"


class Comparison(NamedTuple):
    first: Row  # A run of each variant.
    second: Row
    measure: str
    chance: float  # That a run of the first is the better.
    p_value: float
    corrected: float = 1.0

    @property
    def ranking(self) -> tuple[str, ...]:
        """The better variant and then the worse, if the test shows which."""
        variants = self.first.variant, self.second.variant
        return () if self.corrected >= SIGNIFICANCE else variants if self.chance > 0.5 else variants[::-1]


def compare(rows: list[Row]) -> list[Comparison]:
    tests = []
    for runs in by(rows, lambda row: (row.graph, row.ranks)).values():
        first, *others = variants = list(by(runs, lambda row: row.variant).values())
        pairs = (
            combinations(variants, 2) if len(variants) <= MOST_PAIRED_VARIANTS else ((first, each) for each in others)
        )
        tests += [test for pair in pairs for test in _tests(*pair)]
    corrected = estimates.holm([test.p_value for test in tests])
    return [test._replace(corrected=p_value) for test, p_value in zip(tests, corrected, strict=True)]


def _tests(first: list[Row], second: list[Row]) -> Iterator[Comparison]:
    if first[0].objective != second[0].objective or min(len(first), len(second)) < 2:
        return
    target = first[0].target if first[0].target == second[0].target else None
    if target:
        limit = min(_limit(first), _limit(second))
        times = (
            [each if each <= limit else math.inf for each in map(estimates.time_to_target, runs)]
            for runs in (first, second)
        )
        yield Comparison(first[0], second[0], BY_TIME, *estimates.rank_test(*times))
    if not target or not all(run.reached for run in (*first, *second)):
        # A run stops at its target, so what lies below that is chance.
        qualities = ([max(estimates.quality(run), target or 0) for run in runs] for runs in (first, second))
        yield Comparison(first[0], second[0], first[0].objective or "colors", *estimates.rank_test(*qualities))


def _limit(runs: list[Row]) -> float:
    """The time up to which a variant's misses are known to be misses."""
    return max((estimates.time_spent(run) for run in runs if run.status == "ok" and not run.reached), default=math.inf)


def as_table(comparisons: list[Comparison]) -> Table | None:
    lines = []
    for each in comparisons:
        figures = f"{each.chance:.2f}", f"{each.p_value:.2g}", f"{each.corrected:.2g}"
        names = each.first.graph, each.first.ranks, each.first.variant, each.second.variant
        lines.append((*names, each.measure, *figures, each.ranking[0] if each.ranking else "neither is shown"))
    header = ("Graph", "Ranks", "A", "B", "By", "Chance that A wins", "p", "Corrected p", "Better")
    note = (
        f"Two-sided permutation tests on ranks, with Holm's correction for these {len(lines)} comparisons, at a level "
        f"of {SIGNIFICANCE}. Times count up to the shorter limit, and later hits tie with the misses. Where runs "
        f"missed, the colors are compared too. Among more than {MOST_PAIRED_VARIANTS} variants, each meets only the "
        "first."
    )
    return Table("Variants compared", header, lines, note) if lines else None
