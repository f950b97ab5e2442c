"""A graph that stays a bit matrix, and what a run has to show at every moment."""

import subprocess
import sys

import numpy as np
import pytest
from support import EXAMPLE, assert_refused, check_run, is_legal_in_binary, read_result, write_random_binary

import hpga_mpi
from hpga_mpi._ext import dense
from hpga_mpi.common import memory, shared_pages
from hpga_mpi.presolve.parts import stays_whole
from hpga_mpi.presolve.presolved import Presolved
from hpga_mpi.problem.adjacency import MatrixAdjacency
from hpga_mpi.run.journal import Journal
from hpga_mpi.store.digests import is_of_graph


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return write_random_binary(tmp_path_factory.mktemp("large") / "large.col.b", 8400)


@pytest.mark.parametrize(("ranks", "options"), [(None, ["--ranks", 2]), (3, [])])
def test_the_ranks_search_one_matrix_and_say_once_what_steps_aside(cli, tmp_path, large, ranks, options):
    outcome = cli(large, "--output", "out", "--stop-at", 600, *options, ranks=ranks)
    assert outcome.returncode == 0 and outcome.stderr.count("step aside") == 1, outcome.stderr
    result = read_result(tmp_path / "out")
    assert result["history"][0]["method"] == "first_fit" and result["estimate"] > 600
    assert set(result["methods"]) <= {"weighting", "extraction"} and is_legal_in_binary(large, tmp_path / "out")
    assert cli("verify", "out").returncode == 0


def test_nothing_on_the_way_builds_the_lists(tmp_path, large, monkeypatch):
    monkeypatch.setattr(MatrixAdjacency, "neighbors", property(lambda graph: pytest.fail("the lists were built")))
    clashing = dict.fromkeys(range(1, 50), 0)
    for method in (None, "weighting"):
        settings = {"output": tmp_path, "overwrite": True, "method": method, "previous": clashing}
        result = hpga_mpi.color(large, max_generations=1, seed=1, **settings)
        assert is_legal_in_binary(large, tmp_path) and result.lower_bound >= 12


def test_verify_counts_all_clashes_of_a_matrix_and_names_a_few(cli, tmp_path, large):
    (tmp_path / "one.csv").write_text("vertex,color\n" + "".join(f"{v},0\n" for v in range(1, 8401)))
    outcome = cli("verify", large, "one.csv")
    assert outcome.returncode == 1 and f"{hpga_mpi.read_graph(large).num_edges} clashing edges" in outcome.stdout


def test_the_limits_follow_what_is_held(large, monkeypatch):
    monkeypatch.setattr(memory, "node_bytes", lambda: 200 * 2**20)
    assert hpga_mpi.color(large, max_generations=1, method="weighting").num_colors < 800
    with pytest.raises(hpga_mpi.InputError, match=r"needs the graph as lists.*over the limit"):
        hpga_mpi.color(large, max_generations=1, method="tabu")
    monkeypatch.setattr(memory, "node_bytes", lambda: 8 * 2**20)
    with pytest.raises(hpga_mpi.InputError, match="vertices in a bit matrix"):
        hpga_mpi.read_graph(large)


def test_a_file_that_is_cut_short_is_refused(cli, tmp_path, large):
    (tmp_path / "cut.col.b").write_bytes(large.read_bytes()[:-1])
    assert_refused(cli("cut.col.b"), "cut short")


def test_a_run_under_the_digest_of_the_lists_still_resumes(tmp_path, monkeypatch):
    hpga_mpi.color(EXAMPLE, output=tmp_path, max_generations=1)
    before = read_result(tmp_path)["graph"]["sha256"]
    monkeypatch.setattr("hpga_mpi.problem.adjacency.MOST_LISTED_EDGES", 0)
    hpga_mpi.color(EXAMPLE, output=tmp_path, max_generations=1, resume=True)
    after = read_result(tmp_path)
    assert after["launches"] == 2 and after["graph"]["sha256"] != before
    (other := tmp_path / "other.col").write_text(EXAMPLE.read_text() + "e 1 2\ne 1 3\ne 1 4\ne 1 5\ne 1 6\ne 1 7\n")
    assert not is_of_graph(after["graph"]["sha256"], hpga_mpi.read_graph(other))


def test_another_process_maps_a_lent_array():
    array = shared_pages.zeros(shared_pages.LEAST_SHARED_BYTES)
    array[100:103] = 1, 2, 3
    loan = shared_pages.lend(array[100:103].data)
    program = f"from hpga_mpi.common.shared_pages import *; print(borrow({loan}))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[1 2 3]\n"
    assert shared_pages.borrow(loan._replace(identity=(0, 0))) is None
    assert shared_pages.lend(np.ones(9, np.uint8).data) is None


def test_a_matrix_is_cut_only_where_that_leaves_much_less():
    def matrix(*blocks):
        bits = dense.empty_matrix(8192)
        for block in blocks:
            bits[block.start : block.stop, block.start // 64 : block.stop // 64] = ~np.uint64(0)
        return MatrixAdjacency(bits)

    assert stays_whole(matrix(range(8000)), 100)
    assert not stays_whole(matrix(range(4096), range(4096, 8192)), 100)
    assert not stays_whole(matrix(range(4096)), 100)


def test_the_other_starts_run_beside_the_search():
    edges = np.random.default_rng(1).integers(40_000, size=(300_000, 2))
    result = hpga_mpi.color(edges[edges[:, 0] != edges[:, 1]], method="genetic", stop_at=8, seed=1)
    assert result.history[0]["method"] == "first_fit" and result.history[-1]["method"] == "dsatur"


def run_out_of_memory(*arguments):
    raise MemoryError


def test_memory_that_runs_out_in_presolve_leaves_the_first_coloring(tmp_path, large, monkeypatch):
    monkeypatch.setattr(Presolved, "_find_parts", run_out_of_memory)
    with pytest.raises(MemoryError):
        hpga_mpi.color(large, output=tmp_path)
    assert is_legal_in_binary(large, tmp_path)


def test_memory_that_runs_out_in_the_search_leaves_the_best_coloring(tmp_path, monkeypatch):
    best = []
    monkeypatch.setattr("hpga_mpi.run.journal.WRITING_PAUSE", 10**9)
    monkeypatch.setattr(Journal, "tick", lambda *_: len(best) > 1 and run_out_of_memory())
    with pytest.raises(MemoryError):
        hpga_mpi.color(EXAMPLE, output=tmp_path, on_best=lambda result: best.append(result.num_colors))
    assert check_run(tmp_path, EXAMPLE)["num_colors"] == best[-1] < best[0]


def test_a_missed_target_ends_near_it():
    first = hpga_mpi.color(EXAMPLE, max_generations=0).num_colors
    result = hpga_mpi.color(EXAMPLE, colors=25, max_generations=150, seed=1, prove=False)
    assert result.missed_target == 25 and result.num_colors <= 31 < first
