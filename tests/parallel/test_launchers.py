"""How the launchers and MPI libraries behave, and the memory that a job has."""

import os
import shutil
import signal
import time

import pytest
from support import (
    EXAMPLE,
    MPIRUN,
    ROOT,
    assert_refused,
    check_run,
    command,
    descendants,
    has_searched,
    run,
    started,
    wait_until,
)

from hpga_mpi.common import memory
from hpga_mpi.parallel.roles import launcher

OPEN_MPI = [os.environ.get("HPGA_MPI_TEST_OPEN_MPI", "mpirun.openmpi"), "--oversubscribe", "--allow-run-as-root"]
needs_open_mpi = pytest.mark.skipif(not shutil.which(OPEN_MPI[0]), reason="Debian's openmpi-bin is not installed")


def test_hydra_is_recognized_by_its_port(tmp_path):
    words = [MPIRUN, "-pmi-port", "-n", 3, *command(EXAMPLE, "--output", tmp_path, "--stop-at", 31)]
    outcome = run(words, env={"SLURM_STEP_NUM_TASKS": "1"})
    assert outcome.returncode == 0, outcome.stderr
    assert check_run(tmp_path, EXAMPLE)["layout"]["ranks"] == 3


@needs_open_mpi
def test_without_shared_windows_each_rank_has_a_copy(tmp_path):
    words = [*OPEN_MPI, "-n", 3, *command(EXAMPLE, "--output", tmp_path, "--stop-at", 30)]
    outcome = run(words, env={"OMPI_MCA_osc": "^sm"})
    assert outcome.returncode == 0 and outcome.stderr.count("each rank holds a copy") == 1, outcome.stderr
    assert "a copy of the graph" in outcome.stderr and check_run(tmp_path, EXAMPLE)["num_colors"] <= 30


@needs_open_mpi
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_run_that_open_mpi_kills_has_saved_and_spoken_though_a_rank_lags(tmp_path, number):
    rank = command(EXAMPLE, "--output", tmp_path)
    # If mpirun's own child were stopped, the SIGCHLD would cut short the second that it leaves the ranks.
    behind_a_shell = ["sh", "-c", 'trap : INT TERM; "$@"; exit', "sh", *rank]
    with started([*OPEN_MPI, "-n", 2, *rank, ":", "-n", 1, *behind_a_shell]) as process:
        wait_until(lambda: has_searched(tmp_path))
        last_rank = descendants(process.pid)[-1]
        process.send_signal(number)
        while process.poll() is None and os.path.exists(f"/proc/{last_rank}"):  # mpirun wakes its ranks first.
            try:
                os.kill(last_rank, signal.SIGSTOP)
            except ProcessLookupError:
                break
            time.sleep(0.01)
        out, _ = process.communicate(timeout=30)
    assert "a signal came" in out and (tmp_path / "checkpoint.bin").exists()
    assert check_run(tmp_path, EXAMPLE)["stop_reason"] == "signal"


def test_the_memory_of_a_job_is_shared_by_the_ranks_on_its_node(cli, tmp_path):
    (tmp_path / "wide.col").write_text("p edge 1500000 1\ne 1 2\n")
    job = {"SLURM_MEM_PER_NODE": "500"}
    assert cli("wide.col", env=job).returncode == 0
    assert_refused(cli("wide.col", env={"SLURM_MEM_PER_NODE": "100"}), "over the limit", "100 MB")
    assert_refused(cli("wide.col", ranks=3, env=job), "500 MB", "3 ranks")
    assert_refused(cli("wide.col", "--ranks", 3, env=job), "500 MB", "3 ranks")


@pytest.mark.parametrize(
    ("group", "kind", "name"), [("0:", "cgroup2", "memory.max"), ("4:memory", "cgroup", "memory.limit_in_bytes")]
)
def test_a_cgroup_above_the_task_limits_it(tmp_path, group, kind, name):
    (task := tmp_path / "groups/job/task").mkdir(parents=True)
    (task / name).write_text("max\n")
    (task.parent / name).write_text("123456\n")
    (tmp_path / "cgroup").write_text(f"{group}:/slurm/job/task\n")
    (tmp_path / "mountinfo").write_text(f"30 20 0:26 /slurm {tmp_path}/groups rw - {kind} cgroup rw\n")
    assert list(memory.cgroup_limits(tmp_path)) == [123456]


@pytest.mark.parametrize(("text", "hours"), [("1-12", 36), ("1-12:30", 36.5), ("1-12:30:00", 36.5)])
def test_slurms_times(cli, tmp_path, text, hours):
    assert cli(EXAMPLE, "--time-limit", text, "--stop-at", 40, "--output", "out").returncode == 0
    assert check_run(tmp_path / "out", EXAMPLE)["config"]["time_limit"] == 3600 * hours


@pytest.mark.parametrize(("on_this_node", "given", "expected"), [(4, None, "no"), (2, None, None), (4, "yes", "yes")])
def test_network_hooks_are_skipped_only_within_one_node(monkeypatch, on_this_node, given, expected):
    environment = {"PMI_SIZE": "4", "MPI_LOCALNRANKS": str(on_this_node)} | ({"UCX_MEM_EVENTS": given} if given else {})
    monkeypatch.setattr(os, "environ", environment)
    launcher.skip_network_hooks()
    assert environment.get("UCX_MEM_EVENTS") == expected


@pytest.mark.parametrize(
    ("version", "protocol"), [("mpirun (Open MPI) 4.1.4", "pmix"), ("HYDRA build details", "pmi2")]
)
def test_the_job_scripts_take_the_protocol_of_the_sites_mpi(tmp_path, version, protocol):
    (tmp_path / "mpirun").write_text(f"#!/bin/sh\necho '{version}'\n")
    (tmp_path / "mpirun").chmod(0o755)
    site = {"HPGA_MPI_PYTHON": "/nowhere/python", "PATH": f"{tmp_path}:/usr/bin:/bin", "HPGA_MPI_PMI": ""}
    assert run(["bash", "-ec", 'source "$0"; echo $HPGA_MPI_PMI', ROOT / "jobs/site.sh"], env=site).stdout.split() == [
        protocol
    ]
