"""An experiment's stored results: runs.csv, the shards' own tables, and experiment.json.

Locks may not reach from node to node, so a shard's rows are safe in a table that only it writes.
runs.csv is all of them merged, which any shard may write anew.
"""

import csv
import io
import os
from pathlib import Path

import msgspec
from msgspec import Struct

from hpga_mpi.common.errors import InputError
from hpga_mpi.reading.csv_output import format_rows, restore
from hpga_mpi.reading.delimited import choose_delimiter
from hpga_mpi.reading.textfile import TextFile
from hpga_mpi.store.codec import decode_json
from hpga_mpi.store.folder import read_shared, write_atomically
from hpga_mpi.store.migration import NewerFormat
from hpga_mpi.store.records import FORMAT_VERSION

RUNS, MANIFEST, SHARDS = "runs.csv", "experiment.json", "shards"
MOST_MERGES = 20


class Row(Struct, kw_only=True):
    """One run. Add columns with defaults, so that older tables still open."""

    study: str = ""
    graph: str
    variant: str
    ranks: int
    seed: int
    status: str  # `ok` or `failed`
    num_colors: int | None = None
    lower_bound: int | None = None
    optimal: bool | None = None
    estimate: int | None = None
    target: int | None = None
    reached: bool | None = None
    stop_reason: str = ""
    seconds: float | None = None
    seconds_to_best: float | None = None
    seconds_to_target: float | None = None
    wall_seconds: float | None = None
    start_seconds: float | None = None  # The time that its first coloring took.
    generations: int | None = None
    iterations: int | None = None
    vertices: int | None = None
    edges: int | None = None
    cores: int | None = None
    error: str = ""
    folder: str = ""
    key: str = ""
    objective: str = ""
    value: float | None = None  # The objective's.
    place: str = ""  # In the grid. The key also covers the inputs' content.
    release: str = ""
    hosts: str = ""
    startup_seconds: float | None = None  # Before the search began.
    slave_seconds: float | None = None  # At work. These five are summed over the ranks.
    master_seconds: float | None = None
    coordinator_seconds: float | None = None
    message_seconds: float | None = None
    idle_seconds: float | None = None

    @property
    def is_oversubscribed(self) -> bool:
        return self.ranks > (self.cores or self.ranks)


class StudyInfo(Struct):
    name: str
    description: str = ""
    scaling: str = "strong"
    graphs: dict[str, dict[str, str]] = {}  # Each graph's suite columns or generator parameters.


class Manifest(Struct):
    title: str
    description: str = ""
    studies: list[StudyInfo] = []
    keys: list[str] = []  # Of the runs that the experiment file asks for.
    format_version: int = FORMAT_VERSION


def holds_runs(folder: Path) -> bool:
    return os.path.isfile(folder / RUNS) or any(folder.glob(f"{SHARDS}/*.csv"))


def read_runs(folder: Path) -> list[Row]:
    """Of two rows for one run, a failed one gives way."""
    rows = {row.key or at: row for at, row in enumerate(read_table(folder / RUNS))}
    for path in sorted(folder.glob(f"{SHARDS}/*.csv")):
        for row in read_table(path):
            if row.key in rows and rows[row.key].status != "ok" and row.status == "ok":
                del rows[row.key]
            if row.key not in rows or rows[row.key].status != "ok":
                rows[row.key] = row
    return list(rows.values())


def merge_runs(folder: Path) -> None:
    """Another shard may write an older merge meanwhile, so each looks again after it has written."""
    for _ in range(MOST_MERGES):
        if format_table(rows := read_runs(folder)) == format_table(read_table(folder / RUNS)):
            return
        write_table(folder / RUNS, rows)


def read_table(path: Path) -> list[Row]:
    if (data := read_shared(path)) is None:
        return []
    file = TextFile(path, data)
    reader = csv.DictReader(io.StringIO(file.data.decode(), newline=""), delimiter=choose_delimiter(file, None))
    if not {"graph", "variant", "seed", "status"} <= set(reader.fieldnames or ()):
        raise file.error(1, "this is no table of an experiment, and would be lost. Move it, or use another folder.")
    try:
        return [
            msgspec.convert({key: restore(cell) for key, cell in cells.items() if key and cell}, Row, strict=False)
            for cells in reader
            if any(cells.values())
        ]
    except (msgspec.ValidationError, csv.Error) as error:
        raise file.error(reader.line_num, f"{error}. Mend the row, or remove it to run it again.") from None


def format_table(rows: list[Row]) -> bytes:
    return format_rows([Row.__struct_fields__, *map(msgspec.structs.astuple, rows)])


def write_table(path: Path, rows: list[Row]) -> None:
    write_atomically(path, format_table(rows), is_shared=True)


def read_manifest(folder: Path) -> Manifest:
    try:
        manifest = decode_json(read_shared(folder / MANIFEST) or b"", Manifest)
    except NewerFormat:
        raise InputError(f"{folder} was written by a newer hpga-mpi. Upgrade to open it.") from None
    return manifest or Manifest(folder.resolve().name)
