"""`--ranks` and `color(ranks=...)`."""

import os
import signal
import sys

import pytest
from support import (
    EXAMPLE,
    assert_refused,
    check_run,
    command,
    conflicts,
    descendants,
    has_searched,
    is_alive,
    random_edges,
    read_result,
    run,
    started,
    wait_until,
)

from hpga_mpi import InputError, color
from hpga_mpi.common.errors import MachineError
from hpga_mpi.parallel.roles import launcher


@pytest.mark.parametrize(("ranks", "expected"), [(3, 3), ("auto", len(os.sched_getaffinity(0)))])
def test_the_command_starts_its_ranks(cli, tmp_path, ranks, expected):
    outcome = cli(EXAMPLE, "--ranks", ranks, "--output", "out", "--stop-at", 31)
    assert outcome.returncode == 0 and "colors" in outcome.stderr and "--ranks" not in outcome.stdout
    assert check_run(tmp_path / "out", EXAMPLE)["layout"]["ranks"] == expected


def test_labels_that_cannot_be_pickled_come_back_as_they_are(tmp_path):
    nodes = [(lambda: None) for _ in range(80)]
    edges = [(nodes[u], nodes[v]) for u, v in random_edges(80, 0.5)]
    result = color(edges, ranks=2, fixed={nodes[0]: 3}, max_generations=5, output=tmp_path)
    assert conflicts(edges, result.coloring) == 0 and result.coloring[nodes[0]] == 3
    assert set(result.clique) < set(nodes) and read_result(tmp_path)["layout"]["ranks"] == 2
    with pytest.raises(InputError, match="already holds a run"):
        color(edges, ranks=2, output=tmp_path)


def test_a_script_needs_no_main_guard(tmp_path):
    script = f"import hpga_mpi\nprint('once')\nprint(hpga_mpi.color({str(EXAMPLE)!r}, ranks=2, stop_at=31).stop_reason)"
    (tmp_path / "script.py").write_text(script)
    outcome = run([sys.executable, "script.py"], cwd=tmp_path)
    assert (outcome.stdout, outcome.stderr) == ("once\ntarget\n", "")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_ranks_save_and_go_with_their_caller(tmp_path, number):
    with started(command(EXAMPLE, "--ranks", 2, "--output", tmp_path, "--time-limit", "none")) as process:
        wait_until(lambda: has_searched(tmp_path))
        others = descendants(process.pid)
        process.send_signal(number)
        assert process.wait(30) == (0 if number == signal.SIGINT else -number)
        wait_until(lambda: not any(map(is_alive, others)), 20)
    assert len(others) > 2 and check_run(tmp_path, EXAMPLE)["stop_reason"] == "signal"


def test_a_killed_rank_is_one_message_and_leaves_nobody(tmp_path):
    with started(command(EXAMPLE, "--ranks", 2, "--output", tmp_path, "--time-limit", "none", "--quiet")) as process:
        wait_until(lambda: has_searched(tmp_path))
        others = descendants(process.pid)
        os.kill(others[-1], signal.SIGKILL)
        assert process.communicate(timeout=30)[1].count("hpga-mpi: error:") == 1 and process.returncode == 3
        wait_until(lambda: not any(map(is_alive, others)), 20)


def test_without_a_launcher_or_a_library_the_message_names_one(monkeypatch):
    monkeypatch.setenv("MPI4PY_LIBMPI", "/nowhere/libmpi.so")
    with pytest.raises(MachineError, match="pip install mpich"):
        color(EXAMPLE, ranks=2)
    monkeypatch.setattr(launcher, "find_program", lambda name: None)
    with pytest.raises(InputError, match="pip install mpich"):
        color(EXAMPLE, ranks=2)


@pytest.mark.parametrize("ranks", [1, 2])
def test_under_a_launcher_the_option_is_refused_and_the_key_ignored(cli, tmp_path, ranks):
    assert_refused(cli(EXAMPLE, "--ranks", 3, ranks=ranks), "launcher")
    (tmp_path / "run.yaml").write_text(f"graph: {EXAMPLE}\nranks: 3\nstop_at: 33\noutput: out")
    assert "line 2: `ranks` is ignored" in cli("run.yaml", ranks=ranks).stderr
    assert read_result(tmp_path / "out")["layout"]["ranks"] == ranks


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="no core can be idle")
def test_the_summary_mentions_idle_cores_unless_the_result_is_proven(cli, tmp_path):
    (tmp_path / "path.col").write_text("p edge 2 1\ne 1 2\n")
    assert "--ranks" in cli(EXAMPLE, "--max-generations", 1).stdout
    assert "--ranks" not in cli("path.col").stdout
