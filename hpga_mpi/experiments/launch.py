"""One run of an experiment, through the real launcher."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import msgspec
import yaml

from hpga_mpi.common.errors import InputError
from hpga_mpi.experiments import identity
from hpga_mpi.experiments.experiment import Run, launch_words
from hpga_mpi.experiments.table import Row
from hpga_mpi.parallel.roles.launcher import find_program
from hpga_mpi.run.settings import flatten
from hpga_mpi.store.codec import decode_run
from hpga_mpi.store.folder import make_folder, write_atomically
from hpga_mpi.store.records import RoleRecord, RunRecord
from hpga_mpi.store.run_files import RESULT

HANG_SECONDS = 120  # Past its time limit, a run counts as hung.


def launcher_for(run: Run) -> list[str]:
    """One rank needs no launcher."""
    if run.ranks == 1:
        return []
    program, *arguments = launch_words(run.study, run.ranks)
    found = find_program(program)
    if not found:
        raise InputError(f"cannot find the launcher `{program}`. Name one with --launcher, or `pip install mpich`.")
    return [found, *arguments]


def folder_name(run: Run, key: str) -> str:
    words = re.sub(r"[^\w.+-]+", "_", f"{run.subject.name[:40]}-{run.variant[:30]}", flags=re.ASCII).lstrip(".+-")
    return f"runs/{words}-n{run.ranks}-s{run.seed}-{key}"


def execute(run: Run, key: str, graph: Path, output: Path) -> Row:
    """Raises `KeyboardInterrupt` if a signal cut the run short, since its figures would mislead."""
    folder = output / folder_name(run, key)
    make_folder(folder)
    settings = msgspec.structs.replace(run.settings, graph=str(graph), output=str(folder), seed=run.seed)
    config = yaml.safe_dump(msgspec.to_builtins(flatten(settings)), sort_keys=False)
    write_atomically(folder / "config.yaml", config.encode())
    (folder / RESULT).unlink(missing_ok=True)
    command = [*launcher_for(run), sys.executable, "-m", "hpga_mpi", str(folder / "config.yaml"), "--overwrite"]
    began = time.monotonic()
    status = _wait_for(command, folder / "log.txt", settings.time_limit and settings.time_limit + HANG_SECONDS)
    row = Row(
        study=run.study.name,
        graph=run.subject.name,
        variant=run.variant,
        ranks=run.ranks,
        seed=run.seed,
        status="failed",
        target=None if settings.minimize else settings.colors or settings.stop_at,
        objective=settings.minimize or "",
        wall_seconds=round(time.monotonic() - began, 4),
        folder=folder_name(run, key),
        key=key,
        place=run.place,
        release=identity.release(),
    )
    record = decode_run((folder / RESULT).read_bytes()) if (folder / RESULT).exists() else None
    if record and record.stop_reason == "signal" and status is not None:
        raise KeyboardInterrupt
    if status in (0, 1) and record and record.stop_reason:
        _fill(row, record)
    else:
        row.reached = False if row.target else None
        row.error = (
            "it overran its time limit" if status is None else f"exit {status}: {_complaint(folder / 'log.txt')}"
        )
    return row


def _wait_for(command: list[str], log: Path, timeout: float | None) -> int | None:
    """The exit status, or None on a timeout."""
    with open(log, "wb") as file:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, start_new_session=True)
    try:
        return process.wait(timeout)
    except subprocess.TimeoutExpired:
        return None
    finally:
        for number in (signal.SIGTERM, signal.SIGKILL):
            if process.poll() is None:
                os.killpg(process.pid, number)
                try:
                    process.wait(5)
                except subprocess.TimeoutExpired:
                    continue


def _complaint(log: Path) -> str:
    lines = [line.strip() for line in log.read_text(errors="replace").splitlines() if line.strip(" -=")]
    return next((line for line in lines if "error:" in line), lines[-1] if lines else "no output")[:500]


def _fill(row: Row, record: RunRecord) -> None:
    row.status, row.stop_reason = "ok", record.stop_reason or ""
    row.num_colors, row.lower_bound, row.optimal = record.num_colors, record.lower_bound, record.optimal
    row.estimate, row.seconds, row.seconds_to_best = record.estimate, record.seconds, record.seconds_to_best
    if row.target:
        row.reached = record.num_colors <= row.target and not record.failure
        row.seconds_to_target = next(
            (entry.seconds for entry in record.history if entry.num_colors <= row.target), None
        )
    if record.objective:
        row.value, row.optimal = record.objective.value, record.objective.optimal
    if record.failure:
        row.num_colors, row.seconds_to_best, row.error = None, None, record.failure
    elif record.history[0].method in record.start_seconds:
        row.start_seconds = round(record.start_seconds[record.history[0].method], 7)
    row.generations = sum(effort.generations for effort in record.methods.values())
    row.iterations = sum(effort.iterations for effort in record.methods.values())
    row.vertices, row.edges = record.graph.vertices, record.graph.edges
    row.cores = record.layout.cores * record.layout.hosts
    row.hosts, row.startup_seconds = (
        " ".join(record.environment.hosts if record.environment else ()),
        record.startup_seconds,
    )
    roles = [record.roles.get(name, RoleRecord()) for name in ("slave", "master", "coordinator")]
    row.slave_seconds, row.master_seconds, row.coordinator_seconds = (round(role.work, 4) for role in roles)
    row.message_seconds = round(sum(role.messages for role in roles), 4)
    # A rank without a role tells of no time.
    spare_ranks = row.ranks - len(
        {0, *(rank for each in record.layout.islands for rank in (each.master, *each.slaves))}
    )
    spare_seconds = spare_ranks * (record.seconds - (record.startup_seconds or 0))
    row.idle_seconds = round(sum(role.idle for role in roles) + spare_seconds, 4)
