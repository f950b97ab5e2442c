"""Star coloring and bicoloring, and the way from any coloring of a matrix back to its entries."""

import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize._numdiff import group_columns
from support import SHARED, needs_shared, read_result
from variant_support import VariantCase, random_matrix, unreadable

import hpga_mpi
from hpga_mpi._ext.recovering import Recoverer


def recovered(result, matrix, variant, *, is_dense=False):
    directions = result.directions()
    if variant == "bicoloring":
        assert sum(each.shape[1] for each in directions) == result.num_colors
        products = [matrix @ directions[0], directions[1].T @ matrix]
    else:
        products = [directions.T @ matrix if variant == "rows" else matrix @ directions]
    return result.recover(*(each.toarray() if is_dense else each for each in products))


@settings(max_examples=60)
@given(
    st.sampled_from(["star", "bicoloring", "columns", "rows"]),
    st.integers(1, 25),
    st.integers(1, 25),
    st.integers(0, 999),
)
def test_a_matrix_is_recovered_exactly(variant, height, width, seed):
    matrix = random_matrix(height, height if variant == "star" else width, 0.2, seed, is_symmetric=variant == "star")
    result = hpga_mpi.color(matrix, variant=variant, max_generations=0, seed=1)
    assert not (recovered(result, matrix, variant, is_dense=seed % 2) != matrix).nnz
    assert result.lower_bound <= result.num_colors


@needs_shared
@pytest.mark.parametrize(("name", "variant", "most"), [("can_715-symmetric", "star", 10), ("D_6", "bicoloring", 24)])
def test_real_matrices(name, variant, most):
    matrix = scipy.sparse.csr_array(scipy.io.mmread(SHARED / f"graphs/matrices/{name}.mtx.gz")).astype(float)
    matrix.data = np.random.default_rng(1).random(matrix.nnz)
    matrix = matrix + matrix.T if variant == "star" else matrix
    result = hpga_mpi.color(matrix, variant=variant, stop_at=most, max_generations=300, seed=1)
    assert result.num_colors <= most and not (recovered(result, matrix, variant) != matrix).nnz


@pytest.mark.parametrize("seed", [0, 4, 6, 10])
def test_the_kernel_counts_the_lost_entries(seed):
    case = VariantCase(seed)
    rules, rng = case.book().compiled, np.random.default_rng(seed)
    (recovery,), sides = rules.constraints, np.arange(4, dtype=np.int32) % 2 * (case.variant != "star")
    kernel = Recoverer(rules, recovery, 4, rng.integers(-1, 4, len(rules.sizes), np.int32), seed)
    assert kernel.open_colors(sides)
    for _ in range(30):
        kernel.run(2000)
        colors = kernel.coloring
        lost = {*map(tuple, recovery.lost(colors).tolist())}
        lost |= {(u, v) for u, v in recovery.entries.tolist() if colors[u] == colors[v]}
        assert kernel.missing == len(lost) and bool(lost) == bool(unreadable(case.given, colors[:15], colors[-15:]))


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_is_above_brute_force(seed):
    star, wide = random_matrix(5, 5, 0.3, seed, is_symmetric=True), random_matrix(3, 3, 0.6, seed)
    fewest = min(max(each) + 1 for each in itertools.product(range(5), repeat=5) if not unreadable(star, each, each))
    result = hpga_mpi.color(star, variant="star")
    assert result.lower_bound == result.num_colors == fewest
    sides = list(itertools.product(range(-1, 3), repeat=3))
    fewest = min(
        max(rows) + max(columns) + 2 for rows in sides for columns in sides if not unreadable(wide, rows, columns)
    )
    result = hpga_mpi.color(wide, variant="bicoloring", max_generations=2, seed=1)
    assert result.lower_bound <= fewest == result.num_colors


def test_a_dense_row_and_column_take_three_colors_and_little_time():
    n = 50_000
    ends = (
        np.concatenate([np.zeros(n, int), np.arange(n), np.arange(n)]),
        np.concatenate([np.arange(n), np.zeros(n, int), np.arange(n)]),
    )
    arrow = scipy.sparse.coo_array((np.ones(3 * n), ends))
    result = hpga_mpi.color(arrow, variant="bicoloring", max_generations=0)
    assert result.num_colors == 3 and sum(color is None for color in result.coloring.values()) >= n - 2
    assert hpga_mpi.color(arrow, variant="star", max_generations=0).num_colors == 2


@pytest.mark.parametrize("seed", range(5))
def test_bicoloring_is_no_worse_than_one_side(seed):
    matrix = random_matrix(30 + 20 * seed, 70, 0.04, seed)
    colors = {
        each: hpga_mpi.color(matrix, variant=each, max_generations=0).num_colors
        for each in ("bicoloring", "columns", "rows")
    }
    assert colors["bicoloring"] == min(colors.values())


@pytest.mark.parametrize(("variant", "label"), [("star", 3), ("bicoloring", "r3")])
def test_the_command_on_ranks_with_fixed_previous_resume_and_verify(cli, tmp_path, variant, label):
    scipy.io.mmwrite(tmp_path / "m.mtx", random_matrix(80, 80, 0.05, 1, is_symmetric=True))
    (tmp_path / "fixed.csv").write_text(f"vertex,color\n{label},4\n")
    run = ["m.mtx", "--variant", variant, "--fixed", "fixed.csv", "--max-generations", 2, "--seed", 1]
    assert cli(*run, "--output", "out", ranks=2).returncode == 0 == cli(*run, "--output", "out", "--resume").returncode
    text = (tmp_path / "out/coloring.csv").read_text()
    assert f"\n{label},4\n" in text
    assert cli("verify", "out").returncode == 0 == cli("report", "out").returncode
    assert cli(*run, "--output", "new", "--previous", "out").returncode == 0
    assert read_result(tmp_path / "new")["history"][0]["num_colors"] <= read_result(tmp_path / "out")["num_colors"]
    (tmp_path / "bad.csv").write_text(text.replace(",1\n", ",0\n").replace(",2\n", ",0\n"))
    assert "cannot be read" in cli("verify", "m.mtx", "bad.csv", "--variant", variant).stdout


def test_what_cannot_be_kept_is_refused_by_name():
    with pytest.raises(hpga_mpi.InputError, match=r"star cannot be combined with equity.*--equitable"):
        hpga_mpi.color(nx.path_graph(4), variant="star", equitable=True)
    with pytest.raises(hpga_mpi.InputError, match="with the fixed colors, the entry of '1' and '2'"):
        hpga_mpi.color(nx.path_graph(4), variant="star", fixed={0: 0, 1: 1, 2: 0, 3: 1})
    with pytest.raises(hpga_mpi.InputError, match="has directions"):
        hpga_mpi.color(nx.path_graph(4)).directions()


def test_a_call_without_a_limit_ends_by_itself_and_repeats():
    first, again = (hpga_mpi.color(nx.gnp_random_graph(100, 0.5, seed=1), seed=1) for _ in range(2))
    assert first.stop_reason == "stalled" and first.coloring == again.coloring


@pytest.mark.parametrize("seed", range(4))
def test_however_short_the_limit_the_greedy_peers_do_no_better(seed):
    graph, matrix = nx.gnp_random_graph(200, 0.3, seed=seed), random_matrix(300, 300, 0.02, seed)
    assert hpga_mpi.color(graph, time_limit=1e-6).num_colors <= max(nx.greedy_color(graph).values()) + 1
    assert hpga_mpi.color(matrix, variant="columns", time_limit=1e-6).num_colors <= group_columns(matrix).max() + 1
