"""The settings that any layer may read. `run.settings` adds the sections that the methods declare."""

from typing import Any, Literal, TypeVar

from msgspec import Struct, structs

from hpga_mpi.model.presets import PRESETS, Preset
from hpga_mpi.model.schema import (
    Columns,
    Count,
    Distance,
    Fields,
    FilePath,
    Names,
    Natural,
    Parameters,
    Ranks,
    Seconds,
    Size,
    Text,
)

Format = Literal[
    "dimacs", "edgelist", "mtx", "metis", "groups", "enrollments", "graphml",
    "adjacency", "neighbors", "json", "gml", "gexf", "pajek", "graph6", "roster", "ticks", "polygons", "points",
    "itc2007",
]  # fmt: skip
S = TypeVar("S", bound=Struct)


class Reading(Struct, frozen=True, kw_only=True):
    """How to read a graph file. Whatever is None is detected."""

    format: Format | None = None
    header: bool | None = None
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    columns: Columns | None = None
    weight: Text | None = None
    missing: Text | None = None
    sheet: Names | None = None
    touch: Literal["border", "point"] | None = None
    tolerance: Distance | None = None
    radius: Distance | None = None
    fields: Fields = {}  # The user's columns, by `TABLE.FIELD`.
    exact_labels: bool = False
    # This is no key. Where a rule needs weights, the only further numbers will do. Where a term counts them, it asks.
    weights_use: Literal["none", "counted", "needed"] = "none"


class Demands(Reading, frozen=True, kw_only=True):
    """What is colored, and what a coloring must keep. `verify` takes these too."""

    variant: Literal["edges", "distance-2", "columns", "rows"] | None = None
    keep_repeats: bool | None = None
    colors: Count | None = None
    minimize: str | None = None
    rules: dict[str, Any] = {}  # What was given of the options that rules and objectives declare, by key.


class CommonSettings(Demands, frozen=True, kw_only=True):
    """docs/configuration.md explains each key."""

    graph: FilePath | None = None
    output: FilePath | None = None
    time_limit: Seconds | None = 60.0
    total_time_limit: Seconds | None = None
    max_generations: Natural | None = None
    seed: Natural | None = None
    preset: str = "auto"
    method: str | None = None
    parameters: Parameters = {}  # Of a user's own method.
    start: Literal["best", "estimator", "dsatur", "none"] | None = None
    ranks: Ranks | None = None
    islands: Size | None = None
    slaves_per_island: Size | None = None
    max_slaves_per_island: Size | None = None
    stop_at: Count | None = None
    prove: bool = True
    checkpoint_interval: Seconds = 60.0

    @property
    def choices(self) -> Preset:
        return PRESETS[self.preset]

    def section(self, kind: type[S]) -> S:
        """The section of this type, or its defaults."""
        return next((value for value in structs.astuple(self) if isinstance(value, kind)), None) or kind()
