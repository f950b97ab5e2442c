"""How an experiment's rows are grouped and named, in tables and plots alike."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from msgspec import structs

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


def describe_ranks(rows: list[Row]) -> str:
    return f"{rows[0].ranks}{' (oversubscribed)' if any(row.is_oversubscribed for row in rows) else ''}"


def keep_releases_apart(rows: list[Row]) -> list[Row]:
    """Where one variant ran in several releases, each counts as a variant of its own."""
    variants = by(rows, lambda row: row.variant).items()
    mixed = {variant for variant, runs in variants if len({run.release for run in runs}) > 1}
    return [
        structs.replace(row, variant=f"{row.variant} ({row.release or 'earlier release'})")
        if row.variant in mixed
        else row
        for row in rows
    ]
