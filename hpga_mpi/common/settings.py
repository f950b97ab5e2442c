"""The settings that any layer may read. `run.settings` adds the sections that the methods declare."""

from typing import Annotated, Any, Literal, TypeVar, get_args

from msgspec import Struct, structs

from hpga_mpi.common.presets import PRESETS, Preset
from hpga_mpi.common.schema import (
    Columns,
    Count,
    Distance,
    Fields,
    FilePath,
    Flag,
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
Delimiter = Literal["comma", "semicolon", "tab", "pipe", "space"]
Touch = Literal["border", "point"]
Variant = Literal[
    "edges", "distance-2", "columns", "rows", "star", "bicoloring", "qubitwise", "commuting", "anticommuting",
]  # fmt: skip
S = TypeVar("S", bound=Struct)
# The headings in the command's help.
STOPPING, FOLDER, SEARCH = "when to stop", "the run's folder", "the search"
READING, RULES = "reading the graph (all are detected unless given)", "rules and objectives"


class Reading(Struct, frozen=True, kw_only=True):
    """How to read a graph file. Whatever is None is detected."""

    format: Annotated[
        Format | None, Flag(READING, "NAME", f"how the file is laid out: {', '.join(get_args(Format))}")
    ] = None
    header: Annotated[bool | None, Flag(READING, "", "whether a table starts with a header")] = None
    delimiter: Annotated[Delimiter | None, Flag(READING, "NAME", "comma, semicolon, tab, pipe or space")] = None
    columns: Annotated[Columns | None, Flag(READING, "A,B", "the columns to read, by name, or as in 2,4 or 2-7")] = None
    weight: Annotated[Text | None, Flag(READING, "COLUMN", "the edges' weights; a row with 0 is no edge")] = None
    missing: Annotated[Text | None, Flag(READING, "TEXT", "a cell that holds this text is empty, such as NA")] = None
    sheet: Annotated[
        Names | None, Flag(READING, "NAME", "the sheet of a workbook; repeat it for several", "append")
    ] = None
    touch: Annotated[Touch | None, Flag(READING, "HOW", "whether regions differ at a border (default) or a point")] = (
        None
    )
    tolerance: Annotated[Distance | None, Flag(READING, "D", "borders that run within D of each other touch")] = None
    radius: Annotated[Distance | None, Flag(READING, "R", "points within R must differ (meters for lat and lon)")] = (
        None
    )
    fields: Annotated[Fields, Flag(READING, "TABLE.FIELD=COLUMN", "the column that holds a field", "pairs")] = {}
    exact_labels: Annotated[bool, Flag(READING, "", "take NA, and labels that look alike, as written")] = False
    # This is no key. Where a rule needs weights, the only further numbers will do. Where a term counts them, it asks.
    weights_use: Literal["none", "counted", "needed"] = "none"


class Demands(Reading, frozen=True, kw_only=True):
    """What is colored, and what a coloring must keep. `verify` takes these too."""

    variant: Annotated[Variant | None, Flag(RULES, "NAME", f"what to color: {', '.join(get_args(Variant))}")] = None
    keep_repeats: Annotated[bool | None, Flag(RULES, "", "with --variant edges, color each repeat too")] = None
    colors: Annotated[Count | None, Flag(RULES, "K", "the most colors; without --minimize, search only at K")] = None
    minimize: Annotated[str | None, Flag(RULES, "NAME[=WEIGHT]", "lower a sum of these terms: {terms}", "append")] = (
        None
    )
    rules: dict[str, Any] = {}  # What was given of the options that rules and objectives declare, by key.


class CommonSettings(Demands, frozen=True, kw_only=True):
    """docs/configuration.md explains each key."""

    graph: Annotated[FilePath | None, Flag(SEARCH, "FILE", "the graph, in place of the config's")] = None
    output: Annotated[FilePath | None, Flag(FOLDER, "DIR", "where it is saved (default: results/<graph>-<time>)")] = (
        None
    )
    time_limit: Annotated[Seconds | None, Flag(STOPPING, "T", "such as 90, 10m, 01:30:00 or none (default: 60 s)")] = (
        60.0
    )
    total_time_limit: Seconds | None = None
    max_generations: Annotated[Natural | None, Flag(STOPPING, "N", "stop after N generations without a gain")] = None
    stop_when_stalled: bool = False
    seed: Annotated[Natural | None, Flag(SEARCH, "N", "for the random choices (default: drawn, and saved)")] = None
    preset: Annotated[str, Flag(SEARCH, "NAME", "auto (default), or paper for the published algorithm alone")] = "auto"
    method: Annotated[str | None, Flag(SEARCH, "NAME", "one search only: {methods}, or your MODULE:CLASS")] = None
    parameters: Parameters = {}  # Of a user's own method.
    start: Literal["best", "estimator", "dsatur", "none"] | None = None
    ranks: Annotated[Ranks | None, Flag(SEARCH, "N", "start N ranks here; auto is one for each core (default: 1)")] = (
        None
    )
    islands: Annotated[Size | None, Flag(SEARCH, "N", "the groups of ranks that search apart")] = None
    slaves_per_island: Size | None = None
    max_slaves_per_island: Size | None = None
    stop_at: Annotated[Count | None, Flag(STOPPING, "K", "search as usual, and stop at K colors or fewer")] = None
    prove: bool = True
    checkpoint_interval: Seconds = 60.0

    @property
    def choices(self) -> Preset:
        return PRESETS[self.preset]

    def section(self, kind: type[S]) -> S:
        """The section of this type, or its defaults."""
        return next((value for value in structs.astuple(self) if isinstance(value, kind)), None) or kind()
