"""Running an experiment's grid. Several shards may share one folder, and any may be restarted."""

from __future__ import annotations

import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hpga_mpi.experiments import generators, launch, table
from hpga_mpi.experiments.experiment import Plan
from hpga_mpi.experiments.sources import Subject
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote
from hpga_mpi.store.codec import encode_json
from hpga_mpi.store.folder import Lock, make_folder, write_atomically
from hpga_mpi.store.progress import Progress


def parse_shard(text: str) -> slice:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"--shard {quote(text)}: expected I/N with I from 0 to N - 1, such as 0/4.")
    return slice(int(match[1]), None, int(match[2]))


def run(plan: Plan, output: Path, shard: slice, *, retry: bool, quiet: bool) -> list[table.Row]:
    """Do the shard's runs that runs.csv lacks, and return the rows of all its runs."""
    runs, progress = plan.runs[shard], Progress(quiet=quiet)
    for each in {(each.study.launcher, each.ranks): each for each in runs}.values():
        launch.launcher_for(each)
    make_folder(output / "graphs")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Unwinding ends the current run too.
    with _locked(output / f".shard-{shard.start}-of-{shard.step}.lock", 2):
        with _locked(output / ".lock"):
            table.read_manifest(output)
            done = {row.key: row for row in table.read_runs(output) if row.status == "ok" or not retry}
            write_atomically(output / table.MANIFEST, encode_json(_describe(plan)))
        for number, each in enumerate(runs, 1):
            if each.key in done:
                continue
            done[each.key] = row = launch.execute(each, _graph_file(each.subject, output), output)
            with _locked(output / ".lock"):
                table.write_runs(output, [*(old for old in table.read_runs(output) if old.key != row.key), row])
            outcome = f"FAILED, {row.error}" if row.error else f"{row.num_colors} colors, {row.wall_seconds:.1f} s"
            progress.say(
                f"[{number}/{len(runs)}] {row.graph}, {row.variant}, ranks {row.ranks}, seed {row.seed}: {outcome}"
            )
    return [done[each.key] for each in runs]


@contextmanager
def _locked(path: Path, wait_seconds: float = 600) -> Iterator[None]:
    lock = Lock(path, wait_seconds)
    try:
        yield
    finally:
        lock.release()


def _graph_file(subject: Subject, output: Path) -> Path:
    if isinstance(subject.source, Path):
        return subject.source
    path = output / "graphs" / f"{subject.name}.col"
    if not path.exists():
        data = generators.generate(subject.source).dimacs()
        with _locked(output / ".lock"):
            write_atomically(path, data)
    return path


def _describe(plan: Plan) -> table.Manifest:
    studies: dict[str, table.StudyInfo] = {}
    for each in plan.runs:
        study = each.study
        description = study.description if study.description != plan.description else ""
        info = studies.setdefault(study.name, table.StudyInfo(study.name, description, study.scaling))
        info.graphs[each.subject.name] = each.subject.columns
    return table.Manifest(plan.title, plan.description, list(studies.values()), [each.key for each in plan.runs])
