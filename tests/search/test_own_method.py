"""A user's own search, from the guide's example to one that fails."""

import csv
import re

import pytest
from support import EXAMPLE, ROOT, assert_refused, check_run

import hpga_mpi

GUIDE = (ROOT / "docs/own-method.md").read_text()
FAULTY = """
import sys
import hpga_mpi

class Faulty(hpga_mpi.Method):
    Fault = ""

    def step(self):
        return eval(self.Fault)
"""


@pytest.fixture(autouse=True)
def methods(tmp_path):
    (tmp_path / "walk.py").write_text(re.search(r"```python\n(.*?)```", GUIDE, re.DOTALL)[1])
    (tmp_path / "faulty.py").write_text(FAULTY)


@pytest.mark.parametrize(("method", "options", "ranks"), [("walk.py:Walk", [], 3), ("walk:Walk", ["--ranks", 2], None)])
def test_the_guides_method_runs_on_several_ranks(cli, tmp_path, method, options, ranks):
    options = [*options, "--set", "parameters.noise=0.01", "--stop-at", 34]
    outcome = cli(EXAMPLE, "--method", method, "--output", "out", *options, ranks=ranks)
    assert outcome.returncode == 0, outcome.stderr
    assert check_run(tmp_path / "out", EXAMPLE)["history"][-1]["method"].endswith(method)
    (tmp_path / "walk.py").write_text("raise SystemExit('imported')")
    assert cli("verify", "out").returncode == cli("report", "out").returncode == 0


def test_it_runs_in_bench_and_again_once_it_has_changed(cli, tmp_path):
    (tmp_path / "e.yaml").write_text(re.search(r"```yaml\n(.*?)```", GUIDE, re.DOTALL)[1])
    (tmp_path / "graph.col").symlink_to(EXAMPLE)
    words = "bench", "e.yaml", "--output", "out", "--seeds", 1, "--set", "config.stop_at=35"
    assert cli(*words).returncode == 0
    with open(tmp_path / "out/runs.csv") as file:
        assert [(row["variant"], row["reached"]) for row in csv.DictReader(file)] == [
            ("auto", "True"),
            ("walk", "True"),
        ]
    (tmp_path / "walk.py").write_text((tmp_path / "walk.py").read_text() + "\n")
    assert "1 of 2 runs to do" in cli(*words, "--dry-run").stdout


def test_one_process_repeats(tmp_path):
    settings = {"method": f"{tmp_path}/walk.py:Walk", "parameters": {"noise": 0}, "seed": 1, "max_generations": 30}
    first, second = (hpga_mpi.color(EXAMPLE, **settings) for _ in range(2))
    assert first.coloring == second.coloring and first.methods[settings["method"]]["generations"] >= 30


@pytest.mark.parametrize(
    ("fault", "phrase"),
    [
        ("1 / 0", r'(?s)faulty.py", line 9, in step.*ZeroDivisionError'),
        ("sys.exit(0)", "SystemExit"),
        ("self.neighbors.fill(0)", "read-only"),
        ("None", "returned 'None'"),
        ("[[1], 2]", "must return"),
        ("self.colors[1:]", "with the shape"),
        ("self.colors / 1", "float64"),
        ("self.colors + 2**20", "colors from 1048576"),
    ],
)
def test_a_fault_names_the_method_and_keeps_the_best(tmp_path, fault, phrase):
    with pytest.raises(RuntimeError, match=phrase) as raised:
        method = f"{tmp_path}/faulty.py:Faulty"
        hpga_mpi.color(EXAMPLE, method=method, parameters={"fault": fault}, output=tmp_path / "out")
    assert f"the method {method} failed" in str(raised.value) and "hpga_mpi/" not in str(raised.value)
    check_run(tmp_path / "out", EXAMPLE)


def test_a_fault_on_another_rank_ends_all(cli, tmp_path):
    fault = "parameters.fault=self.colors if 'hpga_mpi.run.journal' in sys.modules else 1 / 0"
    outcome = cli(EXAMPLE, "--method", "faulty.py:Faulty", "--set", fault, "--output", "out", ranks=2)
    assert outcome.returncode >= 3 and outcome.stderr.count("hpga-mpi: error: on rank 1: the method") == 1
    assert "ZeroDivisionError" in outcome.stderr and check_run(tmp_path / "out", EXAMPLE)


def test_a_coloring_with_conflicts_is_never_taken(tmp_path):
    parameters = {"fault": "self.colors * 0"}
    result = hpga_mpi.color(EXAMPLE, method=f"{tmp_path}/faulty.py:Faulty", parameters=parameters, max_generations=5)
    assert [entry["island"] for entry in result.history] == [None]


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (["--method", "nowhere.py:Walk"], "cannot find"),
        (["--method", "no.where:Walk"], "cannot find"),
        (["--method", "walk.py:np"], "no subclass"),
        (["--method", "walk.py:Walk", "--set", "parameters.nois=1"], "It has: noise"),
        (["--method", "walk.py:Walk", "--set", "parameters.noise=much"], "parameters.noise must be a number"),
        (["--set", "parameters.noise=1"], "a method of your own"),
    ],
)
def test_a_wrong_name_or_parameter_is_refused(cli, tmp_path, options, phrase):
    assert_refused(cli(EXAMPLE, "--output", "out", *options), phrase)
    assert not (tmp_path / "out").exists()
