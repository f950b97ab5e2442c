"""What `color` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.model.errors import InputError
from hpga_mpi.model.palette import Palette, coloring_rows


@dataclass(frozen=True, repr=False)
class Result:
    """A coloring that was checked against its graph. The other fields are those of result.json.

    Attributes:
        coloring: Each vertex's label and its color, counted from 0.
        num_colors: The highest color plus one.
        lower_bound: No coloring has fewer colors than this.
        optimal: Whether the two are equal.
        clique: The labels of the largest clique found.
        history: One dict per improvement, with `seconds`, `num_colors`, `island` and `method`.
        stop_reason: `optimal`, `target`, `infeasible`, `time_limit`, `max_generations` or `on_best`.
            It is empty while the run goes on.
        seconds: The wall time of the run.
        seed: The seed that was given or drawn.
        proof: Why the lower bound holds: its `kind`, and an `explanation`.
        objective: With `minimize`, its `name`, `value` and `lower_bound`, and whether the value is `optimal`.
        failure: Why no coloring keeps the rules. `coloring` is then empty, and `num_colors` 0.
        reading: Whether the input's layout was `guessed`, and what of it was `unused`.
        missed_target: The `colors` or `stop_at` that was not reached.
        methods: For each method that searched, its `generations`, `iterations` and `seconds`.
        layout: The `ranks`, `hosts`, `cores` and `islands` of the run.
    """

    coloring: dict[Any, int]
    num_colors: int
    lower_bound: int
    optimal: bool
    clique: list[Any]
    history: list[dict[str, Any]]
    stop_reason: str
    seconds: float
    seed: int
    proof: dict[str, Any] = field(default_factory=dict)
    objective: dict[str, Any] | None = None
    failure: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    missed_target: int | None = None
    _heading: tuple[str, ...] = ("vertex",)
    _palette: Palette | None = None
    methods: dict[str, dict[str, float]] = field(default_factory=dict)
    layout: dict[str, Any] = field(default_factory=dict)

    @property
    def success(self) -> bool:
        """False if a target was missed, or if no coloring keeps the rules."""
        return self.failure is None and self.missed_target is None

    @property
    def classes(self) -> list[list[Any]]:
        """For each color, its vertices."""
        classes: list[list[Any]] = [[] for _ in range(self.num_colors)]
        for label, color in self.coloring.items():
            classes[color].append(label)
        return classes

    def to_array(self) -> NDArray[np.int64]:
        """The colors, in the order of the input's vertices."""
        return np.fromiter(self.coloring.values(), np.int64, len(self.coloring))

    def to_frame(self) -> Any:
        """coloring.csv as a pandas frame."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_frame needs pandas. Install it with `pip install pandas`.") from None
        labels = (label if self._heading[1:] else [label] for label in self.coloring)
        header, *rows = coloring_rows(self._heading, labels, self.coloring.values(), self._palette)
        return pandas.DataFrame(rows, columns=list(header))

    def __repr__(self) -> str:
        shown = ["num_colors", "lower_bound", "optimal"]
        shown += [name for name in ("objective", "failure", "missed_target") if getattr(self, name)]
        fields = (f"{name}={getattr(self, name)!r}" for name in (*shown, "stop_reason", "seconds", "seed"))
        return f"Result({', '.join(fields)})"
