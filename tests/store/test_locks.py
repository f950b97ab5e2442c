"""Folders on a file system whose locks stay on one node."""

import csv
import os
import sys
import time
from contextlib import ExitStack

import pytest
from support import EXAMPLE, assert_refused, check_run, has_searched, run, started, wait_until

from hpga_mpi.store import locks

WITHOUT_LOCKS = "import fcntl, sys; fcntl.flock = lambda *_: None; from hpga_mpi.__main__ import main; sys.exit(main())"


def without_locks(*arguments):
    return [sys.executable, "-c", WITHOUT_LOCKS, *arguments]


def test_a_second_run_is_kept_out(tmp_path):
    with started(without_locks(EXAMPLE, "--output", tmp_path)):
        wait_until(lambda: has_searched(tmp_path))
        assert_refused(run(without_locks(EXAMPLE, "--output", tmp_path, "--resume", "--stop-at", 40)), "in use")
    assert run(without_locks(EXAMPLE, "--output", tmp_path, "--resume", "--stop-at", 40)).returncode == 0
    assert check_run(tmp_path, EXAMPLE)["launches"] == 2


def test_a_silent_owner_on_another_node_is_waited_for_and_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "SILENCE_SECONDS", 0.2)
    (owner := tmp_path / ".lock.owner").write_text(f"elsewhere 1 0 {time.time()}\n")
    claim = locks.Claim(tmp_path / ".lock")
    assert owner.read_text().split()[1] == str(os.getpid())
    claim.close()
    assert not owner.exists()


@pytest.mark.parametrize("is_overtaken", [False, True])
def test_shards_lose_no_row(cli, tmp_path, is_overtaken):
    grid = "graphs: [{generate: queen, size: 4}]\nseeds: 8\n"
    (tmp_path / "grid.yaml").write_text(grid)
    with ExitStack() as stack:
        words = [without_locks("bench", "grid.yaml", "--output", "out", "--shard", f"{at}/4") for at in range(4)]
        shards = [stack.enter_context(started(each, cwd=tmp_path)) for each in words]
        assert [shard.wait(100) for shard in shards] == [0] * 4
    table = tmp_path / "out/runs.csv"
    if is_overtaken:  # By a shard that wrote an older merge, and was then killed.
        table.write_text("".join(table.read_text().splitlines(keepends=True)[:3]))
        assert "seed" not in cli("bench", "grid.yaml", "--output", "out").stderr
    with open(table) as file:
        assert sorted(int(row["seed"]) for row in csv.DictReader(file)) == list(range(1, 9))
