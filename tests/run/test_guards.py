"""What a run must not lose, disturb or overrun. benchmarks/limits.py has the times."""

import sys
import tracemalloc

import networkx as nx
import numpy as np
from support import EXAMPLE, assert_refused, read_result, run

import hpga_mpi
from hpga_mpi.store.run_files import Store


def test_fixed_colors_are_needed_to_resume_and_to_verify(cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    (tmp_path / "fixed.csv").write_text("vertex,color\na,0\nd,0\n")
    assert cli("g.csv", "--fixed", "fixed.csv", "--output", "out").returncode == 0
    assert_refused(cli("g.csv", "--output", "out", "--resume"), "--fixed")
    checked = cli("verify", "g.csv", "out/coloring.csv", "--proof", "out/proof.json")
    assert checked.returncode == 1 and "--fixed" in checked.stdout
    assert cli("verify", "out").returncode == 0


def test_a_run_is_not_verified_against_fewer_rules_than_it_had(cli, tmp_path):
    hpga_mpi.color(EXAMPLE, allowed={1: [0, 1]}, max_generations=0, output=tmp_path / "out")
    checked = cli("verify", "out")
    assert checked.returncode == 1 and "other rules" in checked.stdout


def test_the_callers_highs_keeps_its_threads():
    program = """
import highspy, hpga_mpi, networkx
assert hpga_mpi.color(networkx.gnp_random_graph(60, 0.9, 1), seed=1).proof["kind"] == "fractional"
solver = highspy.Highs()
solver.setOptionValue("threads", 4)
solver.minimize(solver.addVariable(lb=1))
assert solver.getObjectiveValue() == 1
"""
    outcome = run([sys.executable, "-c", program])
    assert outcome.returncode == 0, outcome.stderr


def test_the_working_folder_hides_no_module(cli, tmp_path):
    (tmp_path / "random.py").write_text("raise SystemExit(9)")
    assert cli(EXAMPLE, "--ranks", 2, "--stop-at", 31, "--output", "out").returncode == 0
    assert read_result(tmp_path / "out")["layout"]["ranks"] == 2


def test_a_sweep_that_is_cut_short_keeps_its_best():
    result = hpga_mpi.color(nx.petersen_graph(), colors=8, minimize="proximity", seed=1, max_generations=30)
    assert result.objective["value"] == 24


def test_large_files_are_not_written_at_every_improvement(tmp_path, monkeypatch):
    writes, write = [], Store.write_coloring
    monkeypatch.setattr(Store, "write_coloring", lambda *arguments: writes.append(write(*arguments)))
    monkeypatch.setattr("hpga_mpi.run.saving.WRITING_PAUSE", 10**6)
    result = hpga_mpi.color(EXAMPLE, colors=10, minimize="clashes", max_generations=10, output=tmp_path, seed=1)
    assert len(writes) == 2 < len(result.history)
    assert len((tmp_path / "clashes.csv").read_text().splitlines()) == 1 + result.objective["value"]


def test_many_fixed_colors_take_no_square_of_memory():
    path = np.column_stack([np.arange(7000), np.arange(1, 7001)])
    tracemalloc.start()
    try:
        result = hpga_mpi.color(path, fixed={v: v for v in range(6000)})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.num_colors == 6000 and result.optimal and peak < 30e6


def test_a_hub_and_many_sizes():
    star = np.column_stack([np.zeros(100_000, int), np.arange(1, 100_001)])
    assert hpga_mpi.color(star, equitable=True, max_generations=0).num_colors == 50_001
    pairs, sizes = np.arange(60_000).reshape(-1, 2), dict.fromkeys(range(60_000), 3)
    assert hpga_mpi.color(pairs, sizes=sizes, capacity=10, max_generations=0).num_colors == 20_000
