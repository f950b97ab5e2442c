"""What file systems, launchers and cpusets really do."""

import errno
import os
from pathlib import Path

import pytest
from support import EXAMPLE, assert_refused, command, read_result, run

from hpga_mpi.common.limits import fits_window
from hpga_mpi.experiments.table import Row, read_table, write_table


def test_a_stale_handle_is_read_again(tmp_path, monkeypatch):
    write_table(path := tmp_path / "runs.csv", rows := [Row(graph="g", variant="v", ranks=1, seed=1, status="ok")])
    faults, read = [OSError(errno.ESTALE, "Stale file handle")] * 2, Path.read_bytes

    def flaky(self):
        if faults:
            raise faults.pop()
        return read(self)

    monkeypatch.setattr(Path, "read_bytes", flaky)
    assert read_table(path) == rows and not faults


def test_a_window_that_just_fits_is_not_tried():
    assert not fits_window(2**30, int(1.04 * 2**30)) and fits_window(2**30, int(1.1 * 2**30))


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs a cpuset")
def test_the_recorded_cores_are_those_of_the_cpuset(tmp_path):
    one = {min(os.sched_getaffinity(0))}
    run(command(EXAMPLE, "--max-generations", 0, "--output", tmp_path), preexec_fn=lambda: os.sched_setaffinity(0, one))
    assert read_result(tmp_path)["layout"]["cores"] == 1


def test_the_summary_is_kept_in_the_folder_and_replaces_no_other_file(cli, tmp_path):
    outcome = cli(EXAMPLE, "--max-generations", 0, "--output", "out")
    assert (tmp_path / "out/summary.txt").read_text() == outcome.stdout
    (tmp_path / "summary.txt").write_text("mine")
    assert_refused(cli(EXAMPLE, "--output", "."), "summary.txt")


def test_a_dry_run_needs_no_launcher(cli, tmp_path):
    (tmp_path / "e.yaml").write_text(f"graphs: [{EXAMPLE}]\nranks: [2]\nlauncher: absent -n {{ranks}}\n")
    assert cli("bench", "e.yaml", "--output", "out", "--dry-run").returncode == 0
    assert_refused(cli("bench", "e.yaml", "--output", "out"), "cannot find the launcher")
