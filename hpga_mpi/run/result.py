"""What `color` returns."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.columns import Columns, Seat
from hpga_mpi.problem.graph import Pattern
from hpga_mpi.run.products import Products


@dataclass(frozen=True, repr=False)
class Result:
    """A coloring that was checked against its graph. The other fields are those of result.json.

    Attributes:
        coloring: Each vertex's label and its color, counted from 0. With demands, a rising tuple of colors.
            Under `bicoloring`, None for a row or column that is not needed.
        num_colors: The highest color plus one.
        lower_bound: No coloring has fewer colors than this.
        optimal: Whether the two are equal.
        clique: The labels of the largest clique found.
        history: One dict per improvement, with `seconds`, `num_colors`, `island` and `method`.
        stop_reason: `optimal`, `target`, `infeasible`, `time_limit`, `max_generations`, `stalled` or `on_best`.
            It is empty while the run goes on.
        seconds: The wall time of the run.
        seed: The seed that was given or drawn.
        proof: Why the lower bound holds: its `kind`, and an `explanation`.
        objective: With `minimize`, its `name`, `value` and `lower_bound`, and whether the value is `optimal`.
            `terms` and `weights` have each term's own value and its weight.
        failure: Why no coloring keeps the rules. `coloring` is then empty, and `num_colors` 0.
        reading: Whether an encoding of the input was `guessed`, and what of it was `unused`.
        missed_target: The `colors` or `stop_at` that was not reached.
        methods: For each method that searched, its `generations`, `iterations` and `seconds`.
        layout: The `ranks`, `hosts`, `cores` and `islands` of the run.
        seating: With rooms, the rows of seating.csv: a label, its color, a room, and how much of its size is there.
        shots: For strings with coefficients, the `value` of the term `shots`, and that of `sorted_insertion`.
    """

    coloring: dict[Any, Any]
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
    _columns: Columns = field(default_factory=Columns)
    methods: dict[str, dict[str, float]] = field(default_factory=dict)
    layout: dict[str, Any] = field(default_factory=dict)
    seating: list[Seat] = field(default_factory=list)
    shots: dict[str, float | None] | None = None
    _pattern: Pattern | None = None

    @property
    def success(self) -> bool:
        """False if a target was missed, or if no coloring keeps the rules."""
        return self.failure is None and self.missed_target is None

    @property
    def classes(self) -> list[list[Any]]:
        """For each color, its vertices."""
        classes: list[list[Any]] = [[] for _ in range(self.num_colors)]
        for label, colors in self.coloring.items():
            for color in colors if isinstance(colors, tuple) else [] if colors is None else [colors]:
                classes[color].append(label)
        return classes

    def to_array(self) -> NDArray[np.int64]:
        """The colors, in the order of the input's vertices. With demands, those of the rows of coloring.csv."""
        if isinstance(next(iter(self.coloring.values()), 0), tuple):
            return np.fromiter(chain.from_iterable(self.coloring.values()), np.int64)
        return np.fromiter((-1 if color is None else color for color in self.coloring.values()), np.int64)

    def directions(self) -> Any:
        """A SciPy matrix with a 0/1 column for each color. `bicoloring` has the columns' and the rows'."""
        return Products(self._pattern, self.to_array().astype(np.int32)).directions()

    def recover(self, *products: Any) -> Any:
        """The matrix A, from `A @ D` for the columns' directions D, from `E.T @ A` for the rows' E, or from both."""
        return Products(self._pattern, self.to_array().astype(np.int32)).recover(products)

    def to_rows(self) -> list[dict[str, Any]]:
        """The rows of coloring.csv, each by its headings."""
        header, *rows = self._columns.rows(self.coloring, self.seating)
        return [dict(zip(map(str, header), row, strict=True)) for row in rows]

    def to_frame(self) -> Any:
        """coloring.csv as a pandas frame."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_frame needs pandas. Install it with `pip install pandas`.") from None
        header, *rows = self._columns.rows(self.coloring, self.seating)
        return pandas.DataFrame(rows, columns=list(header))

    def __repr__(self) -> str:
        shown = ["num_colors", "lower_bound", "optimal"]
        shown += [name for name in ("objective", "failure", "missed_target") if getattr(self, name)]
        fields = (f"{name}={getattr(self, name)!r}" for name in (*shown, "stop_reason", "seconds", "seed"))
        return f"Result({', '.join(fields)})"
