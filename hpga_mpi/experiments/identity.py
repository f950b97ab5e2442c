"""What makes two runs the same run: their place in the grid, their inputs' content, and the release."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from hpga_mpi.common.version import VERSION
from hpga_mpi.problem.rules import all_options
from hpga_mpi.reading.textfile import split_sheet
from hpga_mpi.run.settings import Settings
from hpga_mpi.store.earlier_plan import files_of

DIGITS = 12  # Of a digest in a key or a table.


def short_digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:DIGITS]


@cache
def release() -> str:
    """The version, and a digest of the installed code, which a researcher may change without raising that."""
    package = Path(__file__).parents[1]
    files = sorted([*package.rglob("*.py"), *package.rglob("*.so")])
    return f"{VERSION}+{short_digest(map(_digest_of_file, files))[:7]}"


def inputs_digest(graph: Path | None, settings: Settings) -> str:
    """Of the graph's file, the rules' tables, and the file of a user's own method."""
    return short_digest(map(_digest_of_file, _input_files(graph, settings)))


def _input_files(graph: Path | None, settings: Settings) -> Iterator[Path]:
    if graph:
        yield from (graph, graph.with_suffix(".dbf")) if graph.suffix.lower() == ".shp" else [graph]
    for key, name in sorted(settings.rules.items()):
        if all_options()[key].is_table:
            yield from files_of(str(split_sheet(name)[0]))
    if (module := (settings.method or "").rpartition(":")[0]).endswith(".py"):
        yield Path(module)


@cache
def _digest_of_file(path: Path) -> bytes:
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            while chunk := file.read(2**22):
                digest.update(chunk)
    except OSError:  # The run will say what is wrong with it.
        return b""
    return digest.digest()
