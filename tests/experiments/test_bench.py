import csv
import signal

import pytest
from support import EXAMPLE, ROOT, SHARED, assert_refused, command, started, wait_until, write_dimacs

from hpga_mpi.experiments import experiment
from hpga_mpi.model.schema import Given


def rows_of(folder):
    with open(folder / "runs.csv", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_every_source_of_graphs_and_a_failure_among_them(cli, tmp_path):
    (tmp_path / "my graphs").mkdir()
    write_dimacs(tmp_path / "my graphs/=a; b.col", 3, [(0, 1)])
    (tmp_path / "my graphs/broken.col").write_text("p edge 2 1\ne 1 9\n")
    (tmp_path / "suite.csv").write_text(f"My suite\nGRAPH;Bar\n{EXAMPLE};33\n")
    (tmp_path / "e.yaml").write_text(
        "studies:\n- name: files\n  graphs: [my graphs, {generate: queen, size: [4, 5]}]\n"
        "- name: suite\n  graphs: [{suite: suite.csv}]\n  ranks: [1, 2]\n  variants: {My-Way: {stop_at: $bar}}\n"
    )
    outcome = cli("bench", "e.yaml", "--output", "out")
    assert outcome.returncode == 0 and "6 runs, 1 failed" in outcome.stdout, outcome.stderr
    rows = rows_of(tmp_path / "out")
    assert [(row["graph"], row["num_colors"]) for row in rows[:4]] == [
        ("'=a; b", "2"),
        ("broken", ""),
        ("queen-4", "5"),
        ("queen-5", "5"),
    ]
    assert rows[1]["status"] == "failed" and "broken.col, line 2" in rows[1]["error"]
    assert [(row["variant"], row["ranks"], row["reached"]) for row in rows[4:]] == [
        ("My-Way", "1", "True"),
        ("My-Way", "2", "True"),
    ]

    write_dimacs(tmp_path / "my graphs/broken.col", 2, [(0, 1)])
    assert "1 failed" in cli("bench", "e.yaml", "--output", "out").stdout and rows_of(tmp_path / "out") == rows
    assert "0 failed" in cli("bench", "e.yaml", "--output", "out", "--retry-failed").stdout
    assert rows_of(tmp_path / "out")[:-1] == [rows[0], *rows[2:]]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_experiment_continues_in_shards(tmp_path, number):
    (tmp_path / "e.yaml").write_text(f"graphs: [{EXAMPLE}]\nseeds: 4\nconfig: {{time_limit: 0.7}}\n")
    words, out = command("bench", tmp_path / "e.yaml", "--output", tmp_path / "out"), tmp_path / "out"
    with started(words) as process:
        wait_until(lambda: len(list(out.glob("runs/*/result.json"))) == 2)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    done = rows_of(out)
    with started([*words, "--shard", "0/2"]) as even, started([*words, "--shard", "1/2"]) as odd:
        assert even.wait(60) == odd.wait(60) == 0
    rows = rows_of(out)
    assert rows[: len(done)] == done and sorted(row["seed"] for row in rows) == ["1", "2", "3", "4"]
    assert {row["stop_reason"] for row in rows} == {"time_limit"}


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("graphs: [nowhere.col]\ndownload: Get it from the library.", "--graph-dir. Get it from the library."),
        ("grahps: []", "Did you mean 'graphs'"),
        ("seeds: 2", "no graphs"),
        ("graphs: [{generate: queen, size: 4}]\nvariants: {a: {metod: tabu}}", "line 2: unknown key 'metod'"),
        ("graphs: [{generate: queen, size: 4}]\nconfig: {colors: $k}", "has no '$k'"),
        ("graphs: [{generate: queen, size: 4}]\nranks: 2\nlauncher: no-such-mpirun", "cannot find the launcher"),
        ("graphs: [{generate: queen, size: [4, 4]}]", "twice"),
    ],
)
def test_a_bad_experiment_is_refused_before_anything_runs(cli, tmp_path, text, phrase):
    (tmp_path / "e.yaml").write_text(text)
    assert_refused(cli("bench", "e.yaml", "--output", "out"), phrase)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "path", [*ROOT.glob("configs/experiments/*.yaml"), *ROOT.glob("jobs/*.yaml")], ids=lambda path: path.name
)
def test_the_shipped_experiments_load(path):
    if "download:" in path.read_text() and not (SHARED / "graphs").is_dir():
        pytest.skip("the public graphs in ../shared are absent")
    runs = experiment.load(path, {"graph_dir": Given(SHARED / "graphs/dimacs", "")}).runs
    assert len(runs) == 43 * 20 * 2 if path.stem == "table1" else runs
