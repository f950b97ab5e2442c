"""The stored formats. A change to one needs a new version, and a step in `migration`."""

from typing import Any

import numpy as np
from msgspec import Struct, field

from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.labels import StoredLabel
from hpga_mpi.problem.palette import Palette

FORMAT_VERSION = 5


class Matrix(Struct):
    """Rows of little-endian int32."""

    width: int
    data: bytes

    def array(self) -> Ints:
        return np.frombuffer(self.data, "<i4").astype(np.int32).reshape(-1, self.width)


class StateRecord(Struct):
    """What one agent of an activity saved. The activity says what the facts and the matrix mean."""

    activity: str
    island: int  # -1 for the coordinator.
    slave: int  # -1 for the master.
    facts: dict[str, Any]
    matrix: Matrix


class MethodRecord(Struct):
    generations: int = 0
    iterations: int = 0
    seconds: float = 0.0


class RoleRecord(Struct):
    """Seconds, summed over all who play the role."""

    work: float = 0.0
    messages: float = 0.0
    idle: float = 0.0


class MissRecord(Struct):
    num_colors: int
    score: int  # Conflicts, or uncolored vertices.
    method: str


class EnvironmentRecord(Struct):
    hosts: list[str]
    cpu: str
    instruction_set: str
    mpi: str  # Empty for one process.
    python: str
    numpy: str


class GraphRecord(Struct):
    name: str
    vertices: int
    edges: int
    sha256: str
    format: str = ""
    edges_are_estimated: bool = False


class ShotsRecord(Struct):
    value: float
    sorted_insertion: float | None  # None if there was no time for it.


class Improvement(Struct, omit_defaults=True):
    seconds: float
    num_colors: int
    island: int | None  # None for presolve.
    method: str
    value: float | None = None  # The objective's.


class ObjectiveRecord(Struct):
    name: str
    value: float | None  # None if no coloring keeps the rules.
    optimal: bool
    lower_bound: float = 0.0
    terms: dict[str, float] = {}  # Each one's own value.
    weights: dict[str, float] = {}
    has_clashes: bool = False
    listings: dict[str, str] = {}  # The files that list what counts, with their titles.

    def describe_terms(self) -> list[str]:
        """Each with its weight. Empty if the value says it all."""
        is_plain = list(self.weights.items()) == [(self.name, 1)]
        return (
            []
            if is_plain
            else [f"{name} {value:.10g}, weight {self.weights[name]:.10g}" for name, value in self.terms.items()]
        )


class TimetableRecord(Struct):
    loads: list[int]  # By color.
    capacity: int | None
    students: int
    students_apart: list[int]  # How many have two exams that are 1, 2 and 3 colors apart.
    capacities: list[int | None] = []  # By color, where the palette gives them.
    students_by_day: dict[str, int] = {}  # How many have two exams on each of the palette's days,
    students_on_one_day: int | None = None  # and on any.
    rooms: dict[str, int] = {}  # Their capacities.
    minutes: list[int] = []  # Each vertex's duration or -1, if any has one.
    buildings: dict[str, str] = {}  # Of the rooms that have one.
    resources: dict[str, list[str]] = {}  # The labels of each teacher or cohort.


class PaletteRecord(Struct):
    header: list[str]
    rows: list[list[str]]

    @property
    def columns(self) -> Palette:
        return Palette(tuple(self.header), list(map(tuple, self.rows)))


class ReadingRecord(Struct):
    guessed: bool = False
    unused: list[str] = []


class IslandRecord(Struct):
    master: int
    slaves: list[int]


class LayoutRecord(Struct):
    ranks: int
    hosts: int
    islands: list[IslandRecord]
    cores: int = 0  # That the ranks on rank 0's host may use.


class ProofRecord(Struct, omit_defaults=True):
    """What result.json says of the proof."""

    kind: str
    explanation: str = ""
    note: str = ""  # Of a stronger proof that could not be kept.


class ProofHeading(Struct):
    """The fields of proof.json that hold labels or name a file. The certificate's type has the others."""

    format_version: int
    vertices: list[StoredLabel]
    fixed: list[tuple[StoredLabel, int]] = []
    file: str = ""
    objective: dict[str, Any] | None = None  # A second certificate, for the objective's bound.


class RunRecord(Struct):
    """result.json"""

    format_version: int
    graph: GraphRecord
    num_colors: int
    lower_bound: int
    clique: list[StoredLabel]
    optimal: bool
    estimate: int
    stop_reason: str | None
    seconds: float
    seconds_to_best: float
    history: list[Improvement]
    layout: LayoutRecord
    methods: dict[str, MethodRecord]
    seed: int
    config: dict[str, Any]
    version: str
    start_seconds: dict[str, float] = {}
    launches: int = 1
    provers: dict[str, float] = {}  # The seconds that each took.
    proof: ProofRecord | None = None  # Format 1 has none.
    objective: ObjectiveRecord | None = None
    failure: str | None = None  # Why there is no coloring.
    rules_sha256: str | None = None
    timetable: TimetableRecord | None = None
    reading: ReadingRecord = field(default_factory=ReadingRecord)
    palette: PaletteRecord | None = None
    environment: EnvironmentRecord | None = None  # Of the last launch. Up to format 3 there is none.
    startup_seconds: float | None = None  # Before the search began, summed over the launches.
    roles: dict[str, RoleRecord] = {}
    closest_miss: MissRecord | None = None
    shots: ShotsRecord | None = None  # Of strings with coefficients.

    @property
    def missed_target(self) -> int | None:
        target: int = max(self.config.get("colors") or 0, self.config.get("stop_at") or 0)
        return target if target and (target < self.num_colors or self.stop_reason == "infeasible") else None


class Trace(Struct):
    """trace.json: what the report's plots need, thinned so that its size is bounded."""

    format_version: int = FORMAT_VERSION
    tasks: list[tuple[float, int, int, str]] = []  # Seconds, island, k, method.
    task_spacing: float = 0.0  # An island's entries are at least this many seconds apart.
    scores: list[tuple[int, int, int]] = []  # Island 0's generation, k, and a new lowest score.
    generations: int = 0  # Island 0's.
    lower_bounds: list[tuple[float, int]] = []
    edges: list[tuple[int, int]] | None = None  # Of a graph small enough to draw, by row of coloring.csv.


class Checkpoint(Struct):
    format_version: int
    record: RunRecord
    colors: Matrix
    clique: list[int]
    states: list[StateRecord]
    trace: Trace
    ruled_colors: Matrix | None = None  # Under rules, `colors` is the best coloring that ignores them.
