"""Whole runs of the command, alone and through real launchers."""

import json
import os
import pty
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest
from support import EXAMPLE, MPIRUN, ROOT, SHARED, assert_refused, check_run, command, needs_shared, read_result, run


@pytest.mark.parametrize("ranks", [None, 1, 2, 3, 7])
def test_the_example_on_any_number_of_ranks(cli, tmp_path, ranks):
    outcome = cli(ROOT / "configs/run.yaml", "--stop-at", 30, "--time-limit", 100, ranks=ranks)
    assert outcome.returncode == 0, outcome.stderr
    (folder,) = (tmp_path / "results").iterdir()
    result = check_run(folder, EXAMPLE)
    assert result["num_colors"] <= 30 < result["estimate"] and result["stop_reason"] == "target"
    assert (result["layout"]["ranks"], result["layout"]["hosts"]) == (ranks or 1, 1)
    assert "250 vertices, 15511 edges" in outcome.stdout and "colors" in outcome.stderr and "\x1b" not in outcome.stderr


def test_the_papers_layout(cli, tmp_path):
    options = "--output out --set start=none --colors 60 --time-limit 200"
    outcome = cli(ROOT / "configs/paper.yaml", *options.split(), ranks=56, timeout=250)
    assert outcome.returncode == 0, outcome.stderr
    result = check_run(tmp_path / "out", EXAMPLE)
    assert [len(island["slaves"]) for island in result["layout"]["islands"]] == [10] * 5
    assert list(result["methods"]) == ["genetic"] and result["clique"] == []


@pytest.mark.skipif(not shutil.which("mpirun.openmpi"), reason="Debian's openmpi-bin is not installed")
def test_open_mpi(tmp_path):
    launcher = ["mpirun.openmpi", "--oversubscribe", "--allow-run-as-root", "-n", 3]
    outcome = run([*launcher, *command(EXAMPLE, "--output", tmp_path, "--stop-at", 30)])
    assert outcome.returncode == 0, outcome.stderr
    assert check_run(tmp_path, EXAMPLE)["layout"]["ranks"] == 3


def test_one_process_runs_without_an_mpi_library(cli):
    assert cli(EXAMPLE, "--stop-at", 33, env={"MPI4PY_LIBMPI": "/nowhere/libmpi.so"}).returncode == 0


def test_a_missing_mpi_library_is_one_message(cli):
    assert_refused(cli(EXAMPLE, ranks=2, env={"MPI4PY_LIBMPI": "/nowhere/libmpi.so"}), "pip install mpich", status=3)


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["missing.col"], "missing.col"),
        (["bad.col"], "bad.col, line 2"),
        ([EXAMPLE, "--time-limit", "soon"], "--time-limit"),
        ([EXAMPLE, "--time-limt", "5"], "Did you mean --time-limit"),
        ([EXAMPLE, "--output", "bad.col/out"], "--output"),
        ([EXAMPLE, "--resume"], "--output"),
    ],
)
def test_bad_input_is_one_message_before_any_search(cli, tmp_path, ranks, arguments, phrase):
    (tmp_path / "bad.col").write_text("p edge 2 1\ne 1 3\n")
    assert_refused(cli(*arguments, ranks=ranks), phrase)
    assert os.listdir(tmp_path) == ["bad.col"]


@pytest.mark.parametrize("failing", ["rank == 2", "True"])
def test_an_exception_on_any_rank_ends_the_job(tmp_path, failing):
    (tmp_path / "faulty.py").write_text(
        "from mpi4py import MPI\nfrom hpga_mpi.__main__ import main\nfrom hpga_mpi.parallel.roles.slave import Slave\n"
        f"rank = MPI.COMM_WORLD.rank\nif {failing}:\n    Slave.step = lambda self: 1 / 0\nraise SystemExit(main())\n"
    )
    outcome = run([MPIRUN, "-n", 3, sys.executable, "faulty.py", EXAMPLE, "--time-limit", "none"], cwd=tmp_path)
    assert outcome.returncode >= 3
    assert outcome.stderr.count("hpga-mpi: error:") == outcome.stderr.count("ZeroDivisionError") == 1


@pytest.mark.parametrize(
    ("arguments", "status", "reason"),
    [
        (["--colors", 32], 0, "target"),
        (["--colors", 5], 1, "infeasible"),
        (["--colors", 20, "--time-limit", 1], 1, "time_limit"),
        (["--stop-at", 20, "--max-generations", 3], 1, "max_generations"),
        (["--time-limit", 0.001], 0, "time_limit"),
    ],
)
def test_exit_status_and_stop_reason(cli, tmp_path, arguments, status, reason):
    outcome = cli(EXAMPLE, "--output", "out", "--quiet", *arguments, ranks=2)
    assert (outcome.returncode, outcome.stderr) == (status, "")
    assert check_run(tmp_path / "out", EXAMPLE)["stop_reason"] == reason


@pytest.mark.parametrize(("vertices", "colors"), [(4, 1), (0, 0)])
@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_graphs_without_edges(cli, tmp_path, vertices, colors, preset):
    (graph := tmp_path / "g.col").write_text(f"p edge {vertices} 0\n")
    assert cli(graph, "--output", "out", "--preset", preset).returncode == 0
    result = check_run(tmp_path / "out", graph)
    assert (result["num_colors"], result["stop_reason"]) == (colors, "optimal")
    assert cli("verify", graph, "out/coloring.csv").returncode == 0


def test_the_recorded_config_repeats_the_run(cli, tmp_path):
    cli(EXAMPLE, "--output", "a", "--max-generations", 20)
    (tmp_path / "again.yaml").write_text(json.dumps(read_result(tmp_path / "a")["config"]))
    cli("again.yaml", "--output", "b", env={"HPGA_MPI_KERNEL": "portable"})
    assert (tmp_path / "a/coloring.csv").read_bytes() == (tmp_path / "b/coloring.csv").read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="finding the launcher's terminal needs /proc")
@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_live_line(tmp_path, ranks):
    ours, theirs = pty.openpty()
    words = command(EXAMPLE, "--max-generations", 100, ranks=ranks)
    subprocess.run(words, stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs, cwd=tmp_path, timeout=100,
                   env={**os.environ, "TERM": "xterm"}, check=True)  # fmt: skip
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert b"\r\x1b[K" in shown and b"iterations" in shown


def test_labels_survive_a_spreadsheet_and_come_back(cli, tmp_path):
    labels = ["=1+1", "Café", "007", "7", "@x", "'=y", "a;b", "#1", "-5", 'say "hi"']
    quoted = ['"' + label.replace('"', '""') + '"' for label in labels]
    (tmp_path / "g.csv").write_text("".join(f"{quoted[0]},{label}\n" for label in quoted[1:]), "utf-8")
    (tmp_path / "fixed.csv").write_bytes("Periods\r\nCOLOR;VERTEX\r\n 4;Café\r\n\r\n1;'=1+1\r\n".encode("utf-16"))
    assert cli("g.csv", "--output", "out", "--fixed", "fixed.csv").returncode == 0
    written = (tmp_path / "out/coloring.csv").read_bytes().decode()
    assert written.startswith("\ufeffvertex,color\n'=1+1,1\nCafé,4\n007,4\n7,4\n'@x,4\n''=y,4\n")
    assert cli("verify", "g.csv", "out/coloring.csv").returncode == 0
    assert cli("g.csv", "--output", "again", "--fixed", "out/coloring.csv").returncode == 0
    assert (tmp_path / "again/coloring.csv").read_bytes().decode() == written


def test_verify_names_every_kind_of_fault(cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\n")
    (tmp_path / "c.csv").write_text("vertex,color\na,1\nb,1\nz,0\n")
    outcome = cli("verify", "g.csv", "c.csv")
    assert outcome.returncode == 1
    assert all(fault in outcome.stdout for fault in ("'a' and 'b'", "  'c'", "line 4: 'z' is not a vertex"))
    (tmp_path / "c.csv").write_text("vertex,color\na,red\n")
    assert_refused(cli("verify", "g.csv", "c.csv"), "c.csv, line 2")
    (tmp_path / "c.csv").write_text("a,1\nb,1\n")
    assert_refused(cli("g.csv", "--fixed", "c.csv"), "'a' and 'b' are neighbors")


@needs_shared
@pytest.mark.parametrize(("name", "colors"), [("r250.5", 65), ("le450_15c", 15), ("flat300_26_0", 26), ("wap06a", 40)])
def test_graphs_that_need_different_methods(cli, tmp_path, name, colors):
    graph = SHARED / f"graphs/dimacs/{name}.col"
    assert cli(graph, "--output", "out", "--stop-at", colors, "--seed", 1).returncode == 0
    assert check_run(tmp_path / "out", graph)["num_colors"] == colors
