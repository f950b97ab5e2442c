"""How an experiment's rows are grouped and timed, in tables and plots alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from hpga_mpi.experiments.table import Row

K = TypeVar("K")


def by(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    groups: dict[K, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def series_names(rows: list[Row]) -> Callable[[Row], str]:
    """Name a run's curve by its variant, and by its ranks where those differ."""
    has_ranks = len({row.ranks for row in rows}) > 1
    return lambda row: f"{row.variant}, ranks {row.ranks}" if has_ranks else row.variant


def time_of(row: Row) -> float | None:
    """A run that missed its target counts with all its time, so that failing never looks fast."""
    if not row.target:
        return row.seconds_to_best
    return row.seconds_to_target if row.reached else row.seconds
