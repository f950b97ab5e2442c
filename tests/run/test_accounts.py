"""What a result says of its machines, and of where its time went."""

import os
import platform
import re

import pytest
from support import EXAMPLE, check_run

import hpga_mpi


def test_the_roles_times_add_up_to_those_of_the_ranks(cli, tmp_path):
    ranks = os.cpu_count() + 1
    outcome = cli(EXAMPLE, "--output", "out", "--max-generations", 100, "--method", "tabu", ranks=ranks)
    result = check_run(tmp_path / "out", EXAMPLE)
    assert outcome.stderr.count("ranks for each core") == 1
    assert re.search(r"Search +\d islands made [\d,]+ iterations: tabu \d+ %", outcome.stdout)
    assert re.search(rf"Closest +tabu was \d+ .* from {result['num_colors'] - 1} colors; the last gain", outcome.stdout)
    roles, machine = result["roles"], result["environment"]
    assert roles.keys() == {"coordinator", "master", "slave"} and roles["master"]["messages"] > 0
    assert roles["slave"]["work"] >= result["methods"]["tabu"]["seconds"] > sum(result["provers"].values())
    total = sum(seconds for role in roles.values() for seconds in role.values())
    assert total == pytest.approx(ranks * (result["seconds"] - result["startup_seconds"]), rel=0.5)
    assert (len(machine["hosts"]), machine["python"]) == (1, platform.python_version())
    assert machine["mpi"] and machine["cpu"] and machine["instruction_set"] in ("avx512", "avx2", "portable")


def test_ranks_beyond_the_most_slaves_wait_for_the_end(cli, tmp_path):
    options = "--islands", 1, "--set", "max_slaves_per_island=1", "--stop-at", 31
    assert cli(EXAMPLE, "--output", "out", *options, ranks=3).returncode == 0
    assert check_run(tmp_path / "out", EXAMPLE)["layout"]["islands"] == [{"master": 0, "slaves": [1]}]


def test_a_result_has_its_methods_and_layout():
    result = hpga_mpi.color(EXAMPLE, method="tabu", max_generations=3)
    assert result.methods["tabu"]["iterations"] > 0 and result.layout["islands"] == [{"master": 0, "slaves": [0]}]
