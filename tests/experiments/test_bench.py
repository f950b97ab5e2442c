import csv
import shutil
import signal
from collections import Counter

import pytest
from support import EXAMPLE, ROOT, SHARED, assert_refused, command, started, wait_until, write_dimacs

from hpga_mpi.common.schema import Given
from hpga_mpi.experiments import bench, experiment
from hpga_mpi.report import write_report


def rows_of(folder, name="runs.csv"):
    with open(folder / name, encoding="utf-8-sig") as file:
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
    assert outcome.returncode == 1 and "6 runs, 1 failed" in outcome.stdout, outcome.stderr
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

    assert "1 failed" in cli("bench", "e.yaml", "--output", "out").stdout and rows_of(tmp_path / "out") == rows
    assert "broken, default" in cli("bench", "e.yaml", "--output", "out", "--retry-failed").stderr
    assert len(rows_of(tmp_path / "out")) == 6


@pytest.mark.parametrize("changed", ["g.col", "fixed.csv"])
def test_runs_on_a_replaced_file_are_not_averaged_with_the_old(cli, tmp_path, changed):
    write_dimacs(tmp_path / "g.col", 3, [(0, 1)])
    (tmp_path / "fixed.csv").write_text("vertex,color\n1,0\n")
    (tmp_path / "e.yaml").write_text("graphs: [g.col]\nconfig: {fixed: fixed.csv, stop_at: 1}")
    assert cli("bench", "e.yaml", "--output", "out").returncode == 0  # A missed target is no failure.
    (tmp_path / changed).write_text(
        "p edge 3 3\ne 1 2\ne 1 3\ne 2 3\n" if changed == "g.col" else "vertex,color\n1,2\n"
    )
    assert "have changed" in cli("bench", "e.yaml", "--output", "out").stderr
    assert [row["num_colors"] for row in rows_of(tmp_path / "out")] == ["2", "3"]
    write_report(tmp_path / "out")
    assert [(row["runs"], row["median_colors"]) for row in rows_of(tmp_path / "out", "summary.csv")] == [("1", "3")]


def test_an_older_folders_runs_count_only_for_the_graph_that_they_had(cli, tmp_path):
    shutil.copytree(ROOT / "tests/data/format3", tmp_path, dirs_exist_ok=True)
    for row in rows_of(tmp_path / "experiment"):
        shutil.copytree(tmp_path / "run", tmp_path / "experiment" / row["folder"])
    words = "bench", "experiment.yaml", "--output", "experiment", "--dry-run"
    outcome = cli(*words)
    assert "0 of 2 runs to do" in outcome.stdout and "2 runs came from another release" in outcome.stderr
    write_dimacs(tmp_path / "queen6.col", 2, [(0, 1)])
    assert "2 of 2 runs to do" in cli(*words).stdout


def test_a_dry_run_lists_the_runs_and_their_cost(cli, tmp_path):
    (tmp_path / "e.yaml").write_text(
        f"graphs: [{EXAMPLE}]\nranks: [1, 56]\nseeds: 2\nvariants: {{a: {{time_limit: 30m}}, b: {{time_limit: none}}}}"
    )
    *runs, total = cli("bench", "e.yaml", "--output", "out", "--dry-run").stdout.splitlines()
    assert total == "8 of 8 runs to do: at most 57 core-hours, but for 4 with no time limit."
    assert runs[1] == "random250, a, ranks 56, seed 1: at most 1800 s" and not (tmp_path / "out").exists()


@pytest.mark.parametrize(("seeds", "shards"), [(4, 4), (2, 4), (5, 3)])
def test_each_shard_gets_its_share_of_each_variant_and_rank_count(tmp_path, seeds, shards):
    grid = f"graphs: [{{generate: queen, size: [4, 5]}}]\nranks: [1, 2]\nseeds: {seeds}\nvariants: {{a: {{}}, b: {{}}}}"
    (tmp_path / "e.yaml").write_text(grid)
    runs = experiment.load(tmp_path / "e.yaml", {}).runs
    hands = [bench.deal(runs, slice(shard, None, shards)) for shard in range(shards)]
    assert sorted(at for hand in hands for at in hand) == list(range(len(runs)))
    for hand in hands:
        counts = Counter((runs[at].variant, runs[at].ranks) for at in hand)
        assert len(counts) == 4 and max(counts.values()) - min(counts.values()) <= 1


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
