"""Running an experiment's grid. Several shards may share one folder, and any may be restarted."""

from __future__ import annotations

import signal
from contextlib import closing
from pathlib import Path

from hpga_mpi.experiments import generators, launch, table
from hpga_mpi.experiments.experiment import Plan
from hpga_mpi.experiments.sources import Subject
from hpga_mpi.store.codec import encode_json
from hpga_mpi.store.folder import make_folder, remove, write_atomically
from hpga_mpi.store.locks import Claim
from hpga_mpi.store.progress import Progress


def run(plan: Plan, output: Path, shard: slice, *, retry: bool, quiet: bool) -> list[table.Row]:
    """Do the shard's runs that have no row yet, and return the rows of all its runs."""
    runs, progress = plan.runs[shard], Progress(quiet=quiet)
    for each in {(each.study.launcher, each.ranks): each for each in runs}.values():
        launch.launcher_for(each)
    make_folder(output / "graphs")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Unwinding ends the current run too.
    make_folder(output / table.SHARDS)
    own_table = output / table.SHARDS / f"{shard.start}-of-{shard.step}.csv"
    with closing(Claim(output / f".shard-{shard.start}-of-{shard.step}.lock")):
        table.read_manifest(output)
        done = {row.key: row for row in table.read_runs(output) if row.status == "ok" or not retry}
        own = {row.key: row for row in table.read_table(own_table)}
        write_atomically(output / table.MANIFEST, encode_json(_describe(plan)), is_shared=True)
        for number, each in enumerate(runs, 1):
            if each.key in done:
                continue
            done[each.key] = own[each.key] = row = launch.execute(each, _graph_file(each.subject, output), output)
            table.write_table(own_table, list(own.values()))
            table.merge_runs(output)
            name = f"{row.graph}, {row.variant}, ranks {row.ranks}, seed {row.seed}"
            progress.say(f"[{number}/{len(runs)}] {name}: {_outcome(row)}")
        table.merge_runs(output)
        if shard.step == 1:  # With no other shard, runs.csv is safe, and a row that is removed from it runs again.
            remove([own_table])
    return [done[each.key] for each in runs]


def _outcome(row: table.Row) -> str:
    if row.error:
        return f"FAILED, {row.error}" if row.status != "ok" else row.error
    cost = "" if row.value is None else f", {row.objective} {row.value:.6g}"
    return f"{row.num_colors} colors{cost}, {row.wall_seconds:.1f} s"


def _graph_file(subject: Subject, output: Path) -> Path:
    if isinstance(subject.source, Path):
        return subject.source
    path = output / "graphs" / f"{subject.name}.col"
    if not path.exists():
        write_atomically(path, generators.generate(subject.source).dimacs(), is_shared=True)
    return path


def _describe(plan: Plan) -> table.Manifest:
    studies: dict[str, table.StudyInfo] = {}
    for each in plan.runs:
        study = each.study
        description = study.description if study.description != plan.description else ""
        info = studies.setdefault(study.name, table.StudyInfo(study.name, description, study.scaling))
        info.graphs[each.subject.name] = each.subject.columns
    return table.Manifest(plan.title, plan.description, list(studies.values()), [each.key for each in plan.runs])
