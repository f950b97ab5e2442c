"""What `color` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Result:
    """A coloring that was checked against its graph. The other fields are those of result.json.

    Attributes:
        coloring: Each vertex's label and its color, counted from 0.
        num_colors: The highest color plus one.
        lower_bound: No coloring has fewer colors than this.
        optimal: Whether the two are equal.
        clique: The labels of the largest clique found.
        history: One dict per improvement, with `seconds`, `num_colors`, `island` and `method`.
        stop_reason: `optimal`, `target`, `infeasible`, `time_limit` or `max_generations`.
        seconds: The wall time of the run.
        seed: The seed that was given or drawn.
        proof: Why the lower bound holds: its `kind`, and an `explanation`.
        objective: With `minimize`, its `name`, `value` and `lower_bound`, and whether the value is `optimal`.
        failure: Why no coloring keeps the rules. `coloring` is then empty, and `num_colors` 0.
    """

    coloring: dict[Any, int] = field(repr=False)
    num_colors: int
    lower_bound: int
    optimal: bool
    clique: list[Any] = field(repr=False)
    history: list[dict[str, Any]] = field(repr=False)
    stop_reason: str
    seconds: float
    seed: int
    proof: dict[str, Any] = field(default_factory=dict, repr=False)
    objective: dict[str, Any] | None = field(default=None, repr=False)
    failure: str | None = field(default=None, repr=False)
