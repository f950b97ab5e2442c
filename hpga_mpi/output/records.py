"""The stored formats. Add fields with defaults; any other change needs a new version and a migration."""

import hashlib
from typing import Any

import msgspec
from msgspec import Struct

from hpga_mpi.cluster.messages import Effort, Saved, Table

FORMAT_VERSION = 1
_CHECKPOINT_MAGIC = b"hpga-mpi checkpoint\n"


class GraphRecord(Struct):
    name: str
    vertices: int
    edges: int
    sha256: str
    format: str = ""


class Improvement(Struct):
    seconds: float
    num_colors: int
    island: int | None  # None for presolve.
    method: str


class IslandRecord(Struct):
    master: int
    slaves: list[int]


class LayoutRecord(Struct):
    ranks: int
    hosts: int
    islands: list[IslandRecord]
    cores: int = 0  # That rank 0's host has.


class RunRecord(Struct):
    """result.json"""

    format_version: int
    graph: GraphRecord
    num_colors: int
    lower_bound: int
    clique: list[int | str]
    optimal: bool
    estimate: int
    stop_reason: str | None
    seconds: float
    seconds_to_best: float
    history: list[Improvement]
    layout: LayoutRecord
    methods: dict[str, Effort]
    seed: int
    config: dict[str, Any]
    version: str
    start_seconds: dict[str, float] = {}
    launches: int = 1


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
    colors: Table
    clique: list[int]
    lessons: dict[str, dict[str, float]]
    populations: list[list[Saved]]  # By island.
    trace: Trace


class _Versioned(Struct):
    format_version: int


class NewerFormat(Exception):
    """A later release wrote this."""


def encode_json(record: Struct, *, indent: int = 2) -> bytes:
    return msgspec.json.format(msgspec.json.encode(record), indent=indent) + b"\n"


def decode_run(data: bytes) -> RunRecord | None:
    """None if it is damaged."""
    try:
        _check_version(msgspec.json.decode(data, type=_Versioned))
        return msgspec.json.decode(data, type=RunRecord)
    except (msgspec.MsgspecError, ValueError):
        return None


def encode_checkpoint(checkpoint: Checkpoint) -> bytes:
    body = msgspec.msgpack.encode(checkpoint)
    return _CHECKPOINT_MAGIC + hashlib.sha256(body).digest() + body


def decode_checkpoint(data: bytes) -> Checkpoint | None:
    """None if it is damaged."""
    body = data[len(_CHECKPOINT_MAGIC) + 32 :]
    if not data.startswith(_CHECKPOINT_MAGIC + hashlib.sha256(body).digest()):
        return None
    try:
        _check_version(msgspec.msgpack.decode(body, type=_Versioned))
        return msgspec.msgpack.decode(body, type=Checkpoint)
    except msgspec.MsgspecError:
        return None


def _check_version(record: _Versioned) -> None:
    if record.format_version > FORMAT_VERSION:
        raise NewerFormat
