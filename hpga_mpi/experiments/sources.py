"""The graphs of an experiment: files, folders, suite tables and generator settings."""

from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import NamedTuple

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import FilePath, Given, build, convert
from hpga_mpi.experiments import generators
from hpga_mpi.reading.delimited import choose_delimiter, read_rows
from hpga_mpi.reading.files import format_by_suffix, graph_name
from hpga_mpi.reading.textfile import COMPRESSED_SUFFIXES, TextFile
from hpga_mpi.reading.yamlfile import Key


class Subject(NamedTuple):
    name: str
    source: Path | generators.Recipe
    columns: dict[str, str]  # The other cells of its suite row, or its generator's parameters.


def as_list(given: Given | None, *, split: bool = False) -> list[Given]:
    """A list's entries. One value stands for a list of one; if `split`, commas part several."""
    if given is None or given.value is None:
        return []
    if split and isinstance(given.value, str):
        return [given._replace(value=word) for word in given.value.split(",")]
    return list(given.value) if isinstance(given.value, list) else [given]


def as_mapping(given: Given | None, what: str, *, keep_case: bool = False) -> dict[str, Given]:
    if given is None or given.value is None:
        return {}
    if not isinstance(given.value, Mapping):
        raise InputError(f"{given.where}: {what} must be `key: value` lines.")
    return {key.written if keep_case and isinstance(key, Key) else key: value for key, value in given.value.items()}


def subjects_of(entry: Given, graph_dir: str | None, download: str) -> Iterator[Subject]:
    if not isinstance(entry.value, Mapping):
        path = _locate(entry, graph_dir, download)
        files = sorted(filter(format_by_suffix, path.iterdir())) if path.is_dir() else [path]
        yield from (Subject(graph_name(file), file, {}) for file in files)
    elif "generate" in entry.value:
        yield from _generated(entry)
    elif set(entry.value) == {"suite"}:
        yield from _suite(Path(convert(entry.value["suite"], FilePath, "suite")), graph_dir, download)
    else:
        raise InputError(f"{entry.where}: a graph is a path, `suite: TABLE.csv`, or `generate: KIND` with its options.")


def _locate(entry: Given, graph_dir: str | None, download: str) -> Path:
    """Look in `graph_dir`, then beside the file that names it. A compressed or binary copy will do."""
    beside = Path(convert(entry, FilePath, "a graph"))
    places = [Path(graph_dir, entry.value), Path(graph_dir, beside.name), beside] if graph_dir else [beside]
    for place, suffix in product(places, ("", ".b", *COMPRESSED_SUFFIXES)):
        if (path := Path(f"{place}{suffix}")).exists():
            return path
    raise InputError(
        f"{entry.where}: cannot find {quote(entry.value)} in {graph_dir or beside.parent}. "
        f"Name the folder that holds it with --graph-dir. {download}".strip()
    )


def _suite(path: Path, graph_dir: str | None, download: str) -> Iterator[Subject]:
    file = TextFile(path)
    names: list[str] = []
    for line, fields in read_rows(file, choose_delimiter(file, None)):
        if names:
            columns = dict(zip(names, [*fields, *[""] * len(names)], strict=False))
            source = _locate(Given(columns.pop("graph"), f"{path}, line {line}", str(path.parent)), graph_dir, download)
            yield Subject(graph_name(source), source, {name: cell for name, cell in columns.items() if name})
        elif "graph" in map(str.lower, fields):
            names = [field.lower() for field in fields]
    if not names:
        raise file.error(1, "a suite table needs a header with a `graph` column. Add one.")


def _generated(entry: Given) -> Iterator[Subject]:
    """Any option may be a list, and each combination is a graph."""
    options = {"kind" if key == "generate" else key: as_list(value) for key, value in entry.value.items()}
    for values in product(*options.values()):
        given = dict(zip(options, values, strict=True))
        if "density" in given:
            given.setdefault("seed", Given(1, ""))
        recipe = build(generators.Recipe, given)
        generators.check(recipe, entry.where)
        columns = {key: str(value) for key, value in recipe.parameters().items()}
        marks = {"size": "", "vertices": "n", "colors": "k", "density": "p", "seed": "s"}
        name = "-".join([recipe.kind, *(marks[key] + value for key, value in columns.items())])
        yield Subject(name, recipe, {"kind": recipe.kind, **columns})
