"""Signals, kills, damage and full disks never cost a result."""

import json
import os
import random
import resource
import signal
import time
from pathlib import Path

import msgspec
import pytest
from rule_support import proximity, read_periods, write_enrollments
from support import (
    EXAMPLE,
    assert_refused,
    check_run,
    command,
    descendants,
    has_searched,
    kill_tree,
    random_edges,
    read_result,
    started,
    wait_until,
    write_dimacs,
)

from hpga_mpi import InputError, color
from hpga_mpi.store import codec, records
from hpga_mpi.store.records import Trace

KILLS = int(os.environ.get("HPGA_MPI_TEST_KILLS", "12"))


def endless(folder, *arguments, ranks=None, graph=EXAMPLE):
    return started(command(graph, "--output", folder, "--time-limit", "none", "--quiet", *arguments, ranks=ranks))


def checkpoint_of(folder):
    return codec.decode_checkpoint((folder / "checkpoint.bin").read_bytes())


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR1])
@pytest.mark.parametrize("receiver", ["process", "launcher", "last rank"])
def test_a_signal_saves_and_stops(tmp_path, number, receiver):
    with endless(tmp_path, ranks=None if receiver == "process" else 3) as process:
        wait_until(lambda: has_searched(tmp_path))
        os.kill(descendants(process.pid)[-1] if receiver == "last rank" else process.pid, number)
        _, errors = process.communicate(timeout=30)
    assert process.returncode == 0, errors
    result = check_run(tmp_path, EXAMPLE)
    assert result["stop_reason"] == "signal" and checkpoint_of(tmp_path).record.num_colors == result["num_colors"]


@pytest.mark.parametrize("kind", ["plain", "proving", "objective"])
def test_kills_at_random_moments_each_resumed_on_another_rank_count(cli, tmp_path, kind):
    n, density = (600, 0.5) if kind == "plain" else (130, 0.5)
    graph, options = write_dimacs(tmp_path / "g.col", n, random_edges(n, density)), []
    if kind == "objective":
        students = write_enrollments(graph := tmp_path / "exams.csv")
        options = ["--format", "enrollments", "--colors", 24, "--capacity", 100, "--minimize", "proximity"]
    rng, before = random.Random(1), None
    for kill in range(-(-KILLS // 3)):
        # A fresh folder now and then, since most writing happens early in a run.
        folder, launches = tmp_path / str(kill // 4), kill % 4 + 1
        more = ["--resume", "--set", "checkpoint_interval=0.02"]
        with endless(folder, *options, *more, ranks=(None, 2, 3, 5, 2)[kill % 5], graph=graph) as process:
            wait_until(lambda: (folder / "result.json").exists() and read_result(folder)["launches"] == launches)  # noqa: B023
            time.sleep(rng.random() ** 2 * (1.5 if kind == "proving" else 0.5))
            kill_tree(process.pid)
        if kind == "objective":
            result = read_result(folder)
            assert proximity(students, read_periods(folder)) <= (best := result["objective"]["value"]) + 1e-9
        else:
            best = (result := check_run(folder, graph, was_killed=True))["num_colors"]
        assert launches == 1 or (best <= before[0] and result["lower_bound"] >= before[1])
        before = best, result["lower_bound"]
        assert all(codec.decode_checkpoint(path.read_bytes()) for path in folder.glob("checkpoint*.bin"))
        assert all(codec.decode_json(path.read_bytes(), Trace) for path in folder.glob("trace.json"))
        assert json.loads((folder / "proof.json").read_text())["lower_bound"] >= result["lower_bound"]
        assert cli("verify", graph, folder / "coloring.csv", *options, "--proof", folder / "proof.json").returncode == 0


def test_ranks_do_not_outlive_a_killed_launcher(cli, tmp_path):
    with endless(tmp_path, ranks=2) as process:
        wait_until(lambda: has_searched(tmp_path))
        process.kill()
        assert cli(EXAMPLE, "--output", ".", "--resume", "--max-generations", 1).returncode == 0


def test_a_frozen_slave_does_not_stop_its_island(tmp_path):
    with endless(
        tmp_path, "--islands", 1, "--method", "genetic", "--set", "checkpoint_interval=0.05", ranks=3
    ) as process:

        def generations():
            return read_result(tmp_path)["methods"].get("genetic", {}).get("generations", 0)

        wait_until(lambda: (tmp_path / "result.json").exists() and generations())
        os.kill(descendants(process.pid)[-1], signal.SIGSTOP)
        before = generations()
        wait_until(lambda: generations() > before + 100)


@pytest.fixture
def folder(tmp_path):
    color(EXAMPLE, output=tmp_path / "out", seed=1, max_generations=60, checkpoint_interval=0.02)
    return tmp_path / "out"


@pytest.mark.parametrize("ranks", [None, 4])
def test_resume_continues_the_story(cli, folder, ranks):
    color(EXAMPLE, output=folder, resume=True, max_generations=300)  # Long enough for every method's turn.
    before, saved = read_result(folder), checkpoint_of(folder)
    lessons, *populations = [state.facts for state in saved.states]
    assert {facts["task"]["method"] for facts in populations} >= {"memetic", "weighting"} and "tabu/0" in lessons
    assert cli(EXAMPLE, "--output", folder, "--resume", "--max-generations", 5, ranks=ranks).returncode == 0
    after = check_run(folder, EXAMPLE)
    assert after["history"][: len(before["history"])] == before["history"] and after["seed"] == 1
    assert after["seconds"] > before["seconds"] and after["lower_bound"] >= before["lower_bound"]


def test_a_population_comes_back(tmp_path):
    settings = {"output": tmp_path, "preset": "paper", "colors": 30, "seed": 1, "resume": True}

    def best_score():
        return checkpoint_of(tmp_path).states[1].matrix.array()[0, 0]

    color(EXAMPLE, max_generations=40, **settings)
    before = best_score()
    color(EXAMPLE, max_generations=1, **settings)
    assert best_score() <= before < 200


@pytest.mark.filterwarnings("ignore:.*damaged")
@pytest.mark.parametrize(
    "names",
    [
        "checkpoint.bin",
        "checkpoint.bin checkpoint.previous.bin",
        "coloring.csv",
        "result.json",
        "result.json coloring.csv",
    ],
)
@pytest.mark.parametrize("damage", [lambda data: data[: len(data) // 2], lambda data: data.replace(b"2", b"3")])
def test_damage_never_makes_the_result_worse(folder, names, damage):
    before = read_result(folder)["num_colors"]
    for name in names.split():
        (folder / name).write_bytes(damage((folder / name).read_bytes()))
    assert color(EXAMPLE, output=folder, resume=True, max_generations=0).num_colors == before
    check_run(folder, EXAMPLE)


def test_what_cannot_be_resumed_is_left_as_it_is(cli, folder, tmp_path):
    files = {path: path.read_bytes() for path in folder.iterdir()}
    other = write_dimacs(tmp_path / "other.col", 250, random_edges(250, 0.1))
    assert_refused(cli(other, "--output", folder, "--resume"), "different graph")
    assert_refused(cli(EXAMPLE, "--output", folder), "--resume or --overwrite")
    assert_refused(cli("missing.col", "--output", folder, "--overwrite"))
    with pytest.raises(InputError, match="fixed colors"):
        color(EXAMPLE, output=folder, resume=True, fixed={1: 99})
    assert files == {path: path.read_bytes() for path in folder.iterdir()}
    assert cli(other, "--output", folder, "--overwrite", "--max-generations", 1).returncode == 0
    assert check_run(folder, other)["launches"] == 1


def test_a_newer_format_is_refused(folder):
    newer = msgspec.structs.replace(checkpoint_of(folder), format_version=records.FORMAT_VERSION + 1)
    (folder / "checkpoint.bin").write_bytes(codec.encode_checkpoint(newer))
    with pytest.raises(InputError, match="newer"):
        color(EXAMPLE, output=folder, resume=True)


def test_two_live_runs_cannot_share_a_folder(cli, tmp_path):
    with endless(tmp_path):
        wait_until(lambda: has_searched(tmp_path))
        assert_refused(cli(EXAMPLE, "--output", ".", "--overwrite"), "another live run")


@pytest.mark.parametrize("limit", [500, 3000])
def test_a_full_disk_spoils_nothing(cli, folder, limit):
    """A limit on file size fails writes as a full disk does: the coloring's, or only the checkpoint's."""
    before = read_result(folder)["num_colors"]
    arguments = EXAMPLE, "--output", folder, "--resume", "--max-generations", 2
    outcome = cli(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert_refused(outcome, "cannot write", "Free some space", status=3)
    assert check_run(folder, EXAMPLE)["num_colors"] <= before == checkpoint_of(folder).record.num_colors
    assert not list(Path(folder).glob("*.part"))
