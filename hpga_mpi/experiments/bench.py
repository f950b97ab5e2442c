"""Running an experiment's grid. Several shards may share one folder, and any may be restarted."""

import math
import os
import signal
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count
from hpga_mpi.experiments import generators, identity, launch, table
from hpga_mpi.experiments.experiment import Plan, Run
from hpga_mpi.experiments.sources import Subject
from hpga_mpi.run.inputs import read_inputs
from hpga_mpi.store import ledger
from hpga_mpi.store.codec import encode_json
from hpga_mpi.store.digests import is_of_problem
from hpga_mpi.store.folder import make_folder, read_shared, remove, write_atomically
from hpga_mpi.store.locks import Claim
from hpga_mpi.store.migration import key_of_older_row
from hpga_mpi.store.progress import Progress
from hpga_mpi.store.run_files import RESULT, read_record


class Bench:
    """The shard's runs, and the rows that the folder has for them. Making one changes nothing."""

    def __init__(self, plan: Plan, output: Path, shard: slice, *, retry: bool, warn: Callable[[str], None]) -> None:
        self._plan, self._output, self._shard = plan, output, shard
        table.read_manifest(output)
        stored = {row.key: row for row in table.read_runs(output)}
        verdicts: dict[object, bool] = {}
        self._keys = [
            key_of_older_row(each.place, each.key, stored, partial(_had_same_inputs, each, stored, output, verdicts))
            for each in plan.runs
        ]
        self._runs = {self._keys[at]: plan.runs[at] for at in deal(plan.runs, shard)}
        self._done = {key: stored[key] for key in self._runs.keys() & stored if stored[key].status == "ok" or not retry}
        places = {row.place or row.key for row in stored.values()}
        if changed := sum(key not in stored and each.place in places for key, each in self._runs.items()):
            warn(
                f"the input files of {count(changed, 'run')} have changed, so these run again. The report omits the old"
            )
        if foreign := sum(row.release != identity.release() for row in self._done.values()):
            warn(
                f"{count(foreign, 'run')} came from another release. They are not repeated, and the report keeps them "
                "apart from this release's. For one release throughout, choose another --output"
            )

    def describe_remaining(self) -> str:
        runs = [each for key, each in self._runs.items() if key not in self._done]
        limits = [
            min(each.settings.time_limit or math.inf, each.settings.total_time_limit or math.inf) for each in runs
        ]
        hours = sum(each.ranks * limit for each, limit in zip(runs, limits, strict=True) if limit < math.inf) / 3600
        lines = [
            f"{each.describe()}: {'no time limit' if limit == math.inf else f'at most {limit:g} s'}"
            for each, limit in zip(runs, limits, strict=True)
        ]
        unlimited = f", but for {limits.count(math.inf)} with no time limit" if math.inf in limits else ""
        return "\n".join(
            [*lines, f"{len(runs)} of {len(self._runs)} runs to do: at most {hours:.4g} core-hours{unlimited}."]
        )

    def run(self, *, quiet: bool) -> list[table.Row]:
        """Do the runs that have no row yet, and return the rows of all."""
        output, progress, name = self._output, Progress(quiet=quiet), f"{self._shard.start}-of-{self._shard.step}"
        for each in {(each.study.launcher, each.ranks): each for each in self._runs.values()}.values():
            launch.launcher_for(each)
        manifest = output / table.MANIFEST
        if (stored := read_shared(manifest)) is not None and b'"format_version"' not in stored:
            raise ledger.foreign(manifest)
        make_folder(output / "graphs")
        make_folder(output / table.SHARDS)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # Unwinding ends the current run too.
        own_table = output / table.SHARDS / f"{name}.csv"
        with closing(Claim(output / f".shard-{name}.lock")):
            own = {row.key: row for row in table.read_table(own_table)}
            write_atomically(manifest, encode_json(self._manifest()), is_shared=True)
            for number, (key, each) in enumerate(self._runs.items(), 1):
                if key not in self._done:
                    self._done[key] = own[key] = row = launch.execute(
                        each, key, _graph_file(each.subject, output), output
                    )
                    table.write_table(own_table, list(own.values()))
                    table.merge_runs(output)
                    ledger.Ledger(output).remove_pages()
                    progress.say(f"[{number}/{len(self._runs)}] {each.describe()}: {_outcome(row)}")
            table.merge_runs(output)
            if self._shard.step == 1:  # With no other shard, runs.csv is safe, and a row removed from it runs again.
                remove([own_table])
        return [self._done[key] for key in self._runs]

    def _manifest(self) -> table.Manifest:
        plan, studies = self._plan, dict[str, table.StudyInfo]()
        for each in plan.runs:
            study = each.study
            description = study.description if study.description != plan.description else ""
            info = studies.setdefault(study.name, table.StudyInfo(study.name, description, study.scaling))
            info.graphs[each.subject.name] = each.subject.columns
        return table.Manifest(plan.title, plan.description, list(studies.values()), self._keys)


def deal(runs: list[Run], shard: slice) -> list[int]:
    """The places of a shard's runs. Each variant on each rank count is dealt round, so no node favors one."""
    hands: dict[tuple[str, str, int], list[int]] = {}
    for at, each in enumerate(runs):
        hands.setdefault((each.study.name, each.variant, each.ranks), []).append(at)
    return sorted([at for places in hands.values() for at in places][shard])


def _had_same_inputs(run: Run, stored: dict[str, table.Row], output: Path, verdicts: dict[object, bool]) -> bool:
    """As the result.json of the row in its place tells. True if there is none."""
    if not (
        isinstance(source := run.subject.source, Path)
        and ((folder := output / stored[run.place].folder) / RESULT).exists()
    ):
        return True
    try:
        record = read_record(folder)
        if (question := (run.inputs, digests := (record.graph.sha256, record.rules_sha256))) not in verdicts:
            book = read_inputs(source, run.settings, lambda _: None)
            verdicts[question] = is_of_problem(digests, book.graph, book.compiled)
    except InputError:
        return False
    return verdicts[question]


def _outcome(row: table.Row) -> str:
    if row.error:
        return f"FAILED, {row.error}" if row.status != "ok" else row.error
    cost = "" if row.value is None else f", {row.objective} {row.value:.6g}"
    return f"{row.num_colors} colors{cost}, {row.wall_seconds:.1f} s"


def _graph_file(subject: Subject, output: Path) -> Path:
    if isinstance(subject.source, Path):
        return subject.source
    path = output / "graphs" / f"{subject.name}.col"
    if not os.path.exists(path):
        write_atomically(path, generators.generate(subject.source).dimacs(), is_shared=True)
    return path
