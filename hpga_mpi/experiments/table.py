"""An experiment's stored results: runs.csv, and experiment.json beside it."""

import csv
import io
from pathlib import Path

import msgspec
from msgspec import Struct

from hpga_mpi.formats.tables import choose_delimiter, format_rows, restore
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model.errors import InputError
from hpga_mpi.store.codec import decode_json
from hpga_mpi.store.folder import write_atomically
from hpga_mpi.store.migration import NewerFormat
from hpga_mpi.store.records import FORMAT_VERSION

RUNS, MANIFEST = "runs.csv", "experiment.json"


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


def read_runs(folder: Path) -> list[Row]:
    if not (folder / RUNS).exists():
        return []
    file = TextFile(folder / RUNS)
    reader = csv.DictReader(io.StringIO(file.data.decode(), newline=""), delimiter=choose_delimiter(file, None))
    try:
        return [
            msgspec.convert({key: restore(cell) for key, cell in cells.items() if key and cell}, Row, strict=False)
            for cells in reader
            if any(cells.values())
        ]
    except (msgspec.ValidationError, csv.Error) as error:
        raise file.error(reader.line_num, f"{error}. Mend the row, or remove it to run it again.") from None


def write_runs(folder: Path, rows: list[Row]) -> None:
    write_atomically(folder / RUNS, format_rows([Row.__struct_fields__, *map(msgspec.structs.astuple, rows)]))


def read_manifest(folder: Path) -> Manifest:
    try:
        manifest = decode_json((folder / MANIFEST).read_bytes(), Manifest)
    except OSError:
        manifest = None
    except NewerFormat:
        raise InputError(f"{folder} was written by a newer hpga-mpi. Upgrade to open it.") from None
    return manifest or Manifest(folder.resolve().name)
