"""What each release stored still resumes, reports and verifies."""

import shutil

import pytest
from support import ROOT, check_run, read_result

from hpga_mpi.report import write_report
from hpga_mpi.store.codec import decode_checkpoint

DATA = ROOT / "tests/data"
PROBLEMS = {
    "run": ["queen6.col"],
    "ruled": ["queen6.col", "--colors", 8, "--capacity", 5, "--minimize", "proximity"],
    "timetable": ["exams.csv", "--format", "enrollments", "--allowed", "allowed.csv", "--fixed", "fixed.csv",
                  "--capacity", 90, "--colors", 14, "--minimize", "proximity"],
    "calendar": ["sat.col", "--palette", "days.csv", "--pairs", "pairs.csv", "--minimize", "same-day"],
    "pairs": ["sat.col", "--pairs", "pairs.csv"],
    "seated": ["sat.col", "--palette", "days.csv", "--rooms", "rooms.csv", "--minimize", "same-day=10,costs"],
    "channels": ["sat.col", "--vertices", "demands.csv", "--pairs", "wishes.csv", "--colors", 7, "--minimize", "costs"],
    "sat": ["sat.col"],
    "strings": ["strings.txt", "--variant", "commuting", "--minimize", "shots"],
    "bicolored": ["arrow.mtx", "--variant", "bicoloring"],
    "campus": ["campus.yaml"],
    "exhaustive": ["groetzsch.col", "--capacity", 6],
}  # fmt: skip
RUNS = sorted(str(path.parent.relative_to(DATA)) for path in DATA.glob("format*/*/checkpoint.bin"))


@pytest.mark.parametrize("stored", RUNS)
def test_a_stored_run(cli, tmp_path, stored):
    version, name = stored.split("/")
    shutil.copytree(DATA / version, tmp_path, dirs_exist_ok=True)
    graph, *options = PROBLEMS[name]
    proof = ["--proof", f"{name}/proof.json"] * (version != "format1")
    assert cli("verify", graph, f"{name}/coloring.csv", *options, *proof).returncode == 0
    before = read_result(tmp_path / name)
    assert before["graph"]["name"] in write_report(tmp_path / name).read_text()
    outcome = cli(graph, *options, "--output", name, "--resume", "--max-generations", 2)
    assert outcome.returncode == 0 and "warning" not in outcome.stderr
    after = read_result(tmp_path / name)
    assert after["history"][: len(before["history"])] == before["history"] and after["launches"] == 2
    assert after["lower_bound"] >= before["lower_bound"] and after["rules_sha256"] == before.get("rules_sha256")
    if graph.endswith(".col") and not options:
        check_run(tmp_path / name, tmp_path / graph)


def test_the_states_of_older_checkpoints_are_kept():
    def states(name):
        return decode_checkpoint((DATA / name / "checkpoint.bin").read_bytes()).states

    assert {(state.activity, state.slave >= 0) for state in states("format1/run")} >= {
        ("descent", True),
        ("population", False),
    }
    lessons, cooling, *_ = states("format2/timetable")
    assert "tabu/0" in lessons.facts and cooling.activity == "improving" and 0 < cooling.facts["progress"] < 1


@pytest.mark.parametrize("version", sorted(path.parent.name for path in DATA.glob("format*/experiment")))
def test_a_stored_experiment_runs_nothing_again(cli, tmp_path, version):
    shutil.copytree(DATA / version, tmp_path, dirs_exist_ok=True)
    outcome = cli("bench", "experiment.yaml", "--output", "experiment")
    assert "0 failed" in outcome.stdout and "seed" not in outcome.stderr
    assert (tmp_path / "experiment/runs.csv").read_bytes() == (DATA / version / "experiment/runs.csv").read_bytes()
