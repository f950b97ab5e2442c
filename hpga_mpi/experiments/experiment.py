"""An experiment file, and the grid of runs that it stands for."""

import os
import shlex
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec
from msgspec import Struct

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import Count, FilePath, Given, Natural, Size, Text, build, convert, merge
from hpga_mpi.experiments import identity
from hpga_mpi.experiments.sources import Subject, as_list, as_mapping, subjects_of
from hpga_mpi.reading.yamlfile import load_mapping
from hpga_mpi.run.contradictions import refuse_contradictions
from hpga_mpi.run.settings import Settings, check, flatten

MOST_RUNS = 10**6
_SET_BY_BENCH = ("graph", "output", "seed", "ranks")


class Study(Struct, kw_only=True):
    """The keys of an experiment file, or of one entry of its `studies`. docs/experiments.md explains them."""

    name: Text = ""
    title: Text = ""
    description: Text = ""
    download: Text = ""
    graph_dir: FilePath | None = None
    launcher: Text = "mpirun -n {ranks}"
    ranks_per_node: Size = 1
    scaling: Literal["strong", "weak"] = "strong"
    graphs: Any = None
    config: Any = None
    variants: Any = None
    ranks: Any = None
    seeds: Any = None
    studies: Any = None


class Run(NamedTuple):
    study: Study
    subject: Subject
    variant: str
    ranks: int
    seed: int
    settings: Settings  # Without graph, output and seed.
    inputs: str  # A digest of the files that it reads.

    @property
    def place(self) -> str:
        """Names its place in the grid, also across edits of the file. Defaults stay out, so new keys change nothing."""
        place = [self.study.name, self.subject.name, self.variant, self.ranks, self.seed, _changed(self.settings)]
        return identity.short_digest([msgspec.json.encode(place, order="sorted")])

    @property
    def key(self) -> str:
        return identity.short_digest([self.place.encode(), self.inputs.encode()])

    def describe(self) -> str:
        names = filter(None, (self.study.name, self.subject.name, self.variant))
        return f"{', '.join(names)}, ranks {self.ranks}, seed {self.seed}"


class Plan(NamedTuple):
    title: str
    description: str
    runs: list[Run]


def _changed(settings: Struct) -> dict[str, Any]:
    defaults = flatten(type(settings)())
    return {
        key: _changed(value) if isinstance(value, Struct) else value
        for key, value in flatten(settings).items()
        if value != defaults[key]
    }


def load(path: Path, overrides: Mapping[str, Given]) -> Plan:
    """Check the whole file, and every run's settings, before anything runs."""
    values = load_mapping(path)
    top = build(Study, merge(values, overrides))
    shared = {key: value for key, value in values.items() if key != "studies"}
    entries = [as_mapping(entry, "a study") for entry in as_list(top.studies)] or [{}]
    runs: list[Run] = []
    for entry in entries:
        runs += _runs_of(build(Study, merge(merge(shared, entry), overrides)), path)
    if len({run.place for run in runs}) < len(runs):
        raise InputError(
            f"{path}: some runs appear twice. Check for repeated graph names, seeds, ranks or study names."
        )
    return Plan(top.title or path.stem, top.description, runs)


def _runs_of(study: Study, path: Path) -> Iterator[Run]:
    subjects = [
        subject for entry in as_list(study.graphs) for subject in subjects_of(entry, study.graph_dir, study.download)
    ]
    if not subjects:
        raise InputError(f"{path}: no graphs are named. List them under the key `graphs`.")
    launch_words(study, 1)
    variants = as_mapping(study.variants, "variants", keep_case=True) or {"default": Given({}, "")}
    rank_counts = [convert(entry, Size, "ranks") for entry in as_list(study.ranks, split=True)] or [1]
    seeds = _seeds_of(study.seeds)
    if len(subjects) * len(variants) * len(rank_counts) * len(seeds) > MOST_RUNS:
        raise InputError(f"{path}: the grid is over the limit of {MOST_RUNS:,} runs. Split it.")
    # Seeds vary slowest, so that an unfinished experiment already covers every case.
    cases = []
    for subject, (variant, changes), ranks in product(subjects, variants.items(), rank_counts):
        values = merge(as_mapping(study.config, "config"), as_mapping(changes, f"variant {quote(variant)}"))
        for key in set(values) & set(_SET_BY_BENCH):
            raise InputError(f"{values[key].where}: bench sets `{key}` itself. Remove it.")
        refuse_contradictions(settings := check(Settings, _fill(values, subject, ranks)), values)
        inputs = identity.inputs_digest(subject.source if isinstance(subject.source, Path) else None, settings)
        cases.append(Run(study, subject, variant, ranks, 0, settings, inputs))
    for seed, case in product(seeds, cases):
        yield case._replace(seed=seed)


def _seeds_of(given: Given | None) -> range | list[int]:
    if given is None or given.value is None:
        return [1]
    if isinstance(given.value, list):
        return [convert(entry, Natural, "seeds") for entry in given.value]
    return range(1, convert(given, Count, "seeds") + 1)


def _fill(values: Mapping[str, Given], subject: Subject, ranks: int) -> dict[str, Given]:
    """Put in `$ranks`, and `$column` from the graph's suite table or generator."""
    columns = {**subject.columns, "ranks": str(ranks)}
    filled = {}
    for key, given in values.items():
        value = given.value
        if isinstance(value, Mapping):
            value = _fill(value, subject, ranks)
        elif isinstance(value, str) and value.startswith("$"):
            if value[1:].lower() not in columns:
                known = ", ".join(f"${name}" for name in columns)
                raise InputError(f"{given.where}: {quote(subject.name)} has no {quote(value)}. It has {known}.")
            value = columns[value[1:].lower()] or None
        filled[key] = given._replace(value=value)
    return filled


def launch_words(study: Study, ranks: int) -> list[str]:
    """The launcher's command, which no shell ever sees."""
    launcher, nodes = study.launcher, -(-ranks // study.ranks_per_node)
    try:
        words = shlex.split(launcher)
    except ValueError as error:
        raise InputError(f"launcher {quote(launcher)}: {error}. Check its quotes.") from None
    if "{ranks}" not in launcher:
        words += ["-n", "{ranks}"]
    return [os.path.expanduser(word).replace("{ranks}", str(ranks)).replace("{nodes}", str(nodes)) for word in words]
