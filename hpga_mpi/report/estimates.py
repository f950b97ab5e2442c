"""The statistics of repeated runs. A run that missed its target is censored: it is only known to take longer."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy import stats

from hpga_mpi.experiments.table import Row
from hpga_mpi.problem.adjacency import Floats

CONFIDENCE = 0.95
DEALS = 20_000
LEAST_SUCCESSES = 10
SKEWED_QUANTILE = 0.99  # With the usual 0.975, an interval covers only 90 % where one side's times are skewed.


class Estimate(NamedTuple):
    """A value and its confidence interval. What the runs cannot tell is infinite."""

    value: float
    low: float = -math.inf
    high: float = math.inf


def time_to_target(row: Row) -> float:
    return row.seconds_to_target if row.reached and row.seconds_to_target is not None else math.inf


def time_spent(row: Row) -> float:
    """Up to the target, or all of it."""
    return min(time_to_target(row), row.seconds or row.wall_seconds or 0.0)


def quality(row: Row) -> float:
    """The objective's value, or else the colors. A run without an answer is worse than any other."""
    value = row.value if row.objective else row.num_colors
    return math.inf if value is None else value


@cache
def success_rate(successes: int, runs: int) -> Estimate:
    """With Clopper and Pearson's exact interval."""
    interval = stats.binomtest(successes, runs).proportion_ci(CONFIDENCE)
    return Estimate(successes / runs, interval.low, interval.high)


def median_of(values: Sequence[float]) -> Estimate:
    """The interval lies between two of the values, so it assumes no distribution. It takes at least six."""
    ordered, outside = sorted(values), _values_outside_interval(len(values))
    return Estimate(median(ordered), *((ordered[outside], ordered[-1 - outside]) if outside >= 0 else ()))


@cache
def _values_outside_interval(runs: int) -> int:
    return int(stats.binom.ppf((1 - CONFIDENCE) / 2, runs, 0.5)) - 1


def expected_time(rows: Sequence[Row]) -> float:
    """All the time spent, for each success: what it takes if a run that misses is started again."""
    successes = sum(time_to_target(row) < math.inf for row in rows)
    return sum(map(time_spent, rows)) / successes if successes else math.inf


def ratio_of_costs(first: Floats, second: Floats) -> Estimate:
    """Each has a row for each run: the seconds that it took, and what it got done.

    The interval is Student's for the logarithm, with the variance from a jackknife and the degrees of freedom of the
    smaller sample. With few successes no such interval holds, since run times have long tails.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        value = float(np.divide(*first.sum(axis=0)) / np.divide(*second.sum(axis=0)))
        successes = min(int(np.count_nonzero(runs[:, 1])) for runs in (first, second))
        if successes < LEAST_SUCCESSES:
            return Estimate(value)
        variance = sum(
            (len(runs) - 1) * np.log(np.divide(*(runs.sum(axis=0) - runs).T)).var() for runs in (first, second)
        )
    factor = math.exp(stats.t.ppf(SKEWED_QUANTILE, successes - 1) * math.sqrt(variance))
    return Estimate(value, value / factor, value * factor)


def rank_test(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """Mann and Whitney's: the chance that a run of the first is the lower, ties counted half, and the p-value.

    That comes from all ways to deal the ranks to the two, or from a seeded sample of them, so it holds with ties.
    """
    ranks, size = stats.rankdata([*first, *second]), len(first)
    chance = 1 - (ranks[:size].sum() - size * (size + 1) / 2) / (size * len(second))
    ranks -= ranks.mean()
    if math.comb(len(ranks), size) <= DEALS:
        sums = np.array(list(combinations(ranks.tolist(), size))).sum(axis=1)
    else:
        dealt = np.random.default_rng(0).permuted(np.tile(ranks, (DEALS, 1)), axis=1)
        sums = np.append(dealt[:, :size].sum(axis=1), ranks[:size].sum())
    return float(chance), float(np.mean(abs(sums) >= abs(ranks[:size].sum())))


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrected for their number, in the same order."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1)).clip(max=1)
    return list(corrected.tolist())


def show(number: float, digits: str = ".3g") -> str:
    return f"{number:{digits}}" if math.isfinite(number) else ""


def show_interval(estimate: Estimate, digits: str = ".3g") -> str:
    value, low, high = (show(number, digits) for number in estimate)
    return f"{value} ({low} to {high or 'unknown'})" if value and low else value
