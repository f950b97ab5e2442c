"""The keywords of `color`, for type checkers. docs/configuration.md explains each."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

from hpga_mpi.model.settings import Format

PathLike = str | os.PathLike[str]
Table = PathLike | Mapping[Any, Any] | Iterable[Any]  # A frame is iterable too.
Duration = float | str


class OtherKeywords(TypedDict, total=False):
    """Those that do not stand in its signature."""

    format: Format | None
    header: bool | None
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None
    columns: str | Iterable[str | int] | None
    weight: str | int | None
    missing: str | None
    sheet: str | Iterable[str] | None
    touch: Literal["border", "point"] | None
    tolerance: float | None
    radius: float | None
    fields: Mapping[str, Any]
    exact_labels: bool
    variant: Literal["edges", "distance-2", "columns", "rows"] | None
    keep_repeats: bool | None
    capacity: int | None
    equitable: bool
    separation: bool
    forbidden: Table | None
    vertices: Table | None
    demands: bool
    rooms: Table | None
    max_rooms: int | None
    costs: Table | None
    near: int | None
    proximity_costs: str | Iterable[float] | None
    total_time_limit: Duration | None
    max_generations: int | None
    preset: str
    method: str | None
    parameters: Mapping[str, float | str]
    start: Literal["best", "estimator", "dsatur", "none"] | None
    islands: int | None
    slaves_per_island: int | None
    max_slaves_per_island: int | None
    prove: bool
    checkpoint_interval: Duration
    annealing: Mapping[str, Any]
    genetic: Mapping[str, Any]
    memetic: Mapping[str, Any]
