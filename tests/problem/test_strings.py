"""Pauli strings: their kernels against the definition, their input, and runs on rows that are computed."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_refused, read_result, write_dimacs
from variant_support import VARIANTS, are_groups, first_fit, may_share, random_strings, shots

import hpga_mpi
from hpga_mpi._ext import cpu
from hpga_mpi.common.work import finish
from hpga_mpi.problem.strings import ComputedAdjacency, StringMatrix, Strings
from hpga_mpi.search.coloring.sweeping import sweep_alone

TERMS = {"XXI": 0.5, "YYI": -0.25, "ZIZ": 1j, "IXX": 2, "III": 9}


def compiled(strings, variant):
    return Strings(np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1), variant)


@pytest.fixture
def computed(monkeypatch):
    monkeypatch.setattr("hpga_mpi.problem.strings.MOST_MATRIX_BYTES", 0)


@settings(max_examples=40)
@given(st.sampled_from(VARIANTS), st.sampled_from([1, 3, 8, 64, 65, 130]), st.integers(1, 50), st.integers(0, 10**6))
def test_both_forms_and_the_check_follow_the_definition(variant, places, count, seed):
    strings = random_strings(count, places, seed, "I" * (1 + places // 4) + "XYZ")
    expected = np.array([[a != b and not may_share(a, b, variant) for a in strings] for b in strings])
    colors = np.random.default_rng(seed).integers(-1, min(4, len(strings)), len(strings), np.int32)
    for graph in (StringMatrix(compiled(strings, variant)), ComputedAdjacency(compiled(strings, variant))):
        assert (graph.subgraph(graph.vertices()).matrix() == expected).all()
        assert graph.neighbors_of(0).tolist() == np.flatnonzero(expected[0]).tolist()
        assert 2 * graph.count_conflicts(colors) == (expected & (colors == colors[:, None]) & (colors >= 0)).sum()
        assert not graph.count_conflicts(graph.first_fit(graph.vertices(), graph.uncolor_conflicts(colors)))


@pytest.mark.parametrize("build", cpu.instruction_sets())
@pytest.mark.parametrize("variant", VARIANTS)
def test_first_fit_and_a_sweep_over_several_blocks(variant, build, monkeypatch):
    monkeypatch.setenv("HPGA_MPI_KERNEL", build)
    strings = random_strings(1400, 9, 1)
    graph, matrix = ComputedAdjacency(compiled(strings, variant)), StringMatrix(compiled(strings, variant))
    assert (graph.first_fit(graph.vertices()) == matrix.first_fit(graph.vertices())).all()
    colors = finish(sweep_alone(graph, 1))
    assert are_groups(([strings[v] for v in np.flatnonzero(colors == c)] for c in set(colors.tolist())), variant)


@pytest.mark.parametrize("variant", VARIANTS[:2])
def test_one_late_clash_in_a_large_class_is_found(variant):
    strings = [f"{each}II" for each in random_strings(900, 12, 1, "IZ")]
    for last, clashes in (["I" * 12 + "XI", "I" * 12 + "IZ"], False), (["I" * 12 + "XI", "I" * 12 + "ZI"], True):
        graph = ComputedAdjacency(compiled(strings + last, variant))
        assert bool(graph.count_conflicts(0 * graph.vertices())) == clashes


@pytest.mark.parametrize(
    "text",
    [
        "XXI 0.5\nYYI -0.25\nZIZ 1j\nIXX 2\nIII 9\n",
        "My molecule\n\nn;coefficient;Pauli\n1;0,5;xxi\n2;-0,25;yyi\n3;1i;ziz\n4;2;ixx\n5;9;iii\n",
        "string,weight\nXXI,(0.5+0j)\n-YYI,0.25\nZIZ,1j\nIXX,2e0\nIII,9\n",
        json.dumps({string: str(number) for string, number in TERMS.items()}, indent=1),
    ],
)
def test_files_as_people_save_them(tmp_path, text):
    (path := tmp_path / "h.txt").write_text(text)
    result = hpga_mpi.color(path, variant="commuting", seed=1)
    assert list(result.coloring) == list(TERMS) and result.shots["value"] == pytest.approx(shots(result.classes, TERMS))


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("XX\nYY\nZZZ\n", ["line 3", "3 letters"]),
        ("XX 1\n\nYQ 2\nZZ 3\n", ["line 3", "another letter"]),
        ("QQ 1\nYY 2\nZZ 3\n", ["line 1", "'QQ'"]),
        ("XX 1\nYY nan\nZZ 3\n", ["line 2", "no number"]),
        ('{"XX": 1,\n"YY": "much"}', ["line 2", "no number"]),
        ("XX,1,5\nYY,2,0\n", ["several columns", "--columns"]),
    ],
)
def test_bad_strings_are_refused_by_their_line(tmp_path, text, phrases):
    (path := tmp_path / "h.txt").write_text(text)
    with pytest.raises(hpga_mpi.InputError) as refusal:
        hpga_mpi.color(path, variant="qubitwise")
    assert all(phrase in str(refusal.value) for phrase in phrases)


def test_repeated_strings_add_up():
    with pytest.warns(UserWarning, match="1 repeated string added up"):
        result = hpga_mpi.color([("ZI", 1), ("XI", 3), ("ZI", -1)], variant="commuting")
    assert list(result.coloring) == ["ZI", "XI"] and result.shots["value"] == 9


def test_qiskits_objects():
    from qiskit.quantum_info import PauliList, SparsePauliOp

    operator = SparsePauliOp(list(TERMS), list(TERMS.values()))
    result = hpga_mpi.color(operator, variant="qubitwise")
    assert list(result.coloring) == list(TERMS) and result.shots["value"] == pytest.approx(shots(result.classes, TERMS))
    assert result.num_colors <= len(operator.group_commuting(qubit_wise=True))
    assert hpga_mpi.color(PauliList(["-XY", "iZI", "YX"]), variant="commuting").classes in (
        [["XY", "YX"], ["ZI"]],
        [["ZI"], ["XY", "YX"]],
    )


@pytest.mark.parametrize("most_bytes", [0, 2**29])
def test_shots_are_never_above_sorted_insertions(most_bytes, monkeypatch):
    monkeypatch.setattr("hpga_mpi.problem.strings.MOST_MATRIX_BYTES", most_bytes)
    terms = {string: 0.97**at for at, string in enumerate(random_strings(150, 6, 2))}
    expected, mixed = shots(first_fit(terms, "commuting"), terms), dict(sorted(terms.items()))
    for generations in (0, 2):
        result = hpga_mpi.color(mixed, variant="commuting", minimize="shots", max_generations=generations, seed=1)
        assert result.shots["sorted_insertion"] == pytest.approx(expected) and are_groups(result.classes, "commuting")
        assert result.objective["value"] == pytest.approx(shots(result.classes, terms))
        assert result.objective["value"] <= expected * (1 + 1e-12)
    with pytest.raises(hpga_mpi.InputError, match="shots cannot be combined with capacity"):
        hpga_mpi.color(terms, variant="commuting", minimize="shots", capacity=3)


def test_a_run_on_computed_rows_repeats_resumes_and_verifies(computed, cli, tmp_path):
    (path := tmp_path / "h.txt").write_text("\n".join(random_strings(3000, 10, 3, "IXYZ")) + "\n")
    options = {"variant": "anticommuting", "seed": 1}
    first, again = (hpga_mpi.color(path, **options, max_generations=1, output=tmp_path / name) for name in "ab")
    assert first.coloring == again.coloring and are_groups(first.classes, "anticommuting")
    assert first.num_colors < 0.9 * hpga_mpi.color(path, **options, max_generations=0).num_colors
    assert read_result(tmp_path / "a")["graph"]["edges_are_estimated"]
    assert (
        hpga_mpi.color(path, **options, time_limit=0.3, output=tmp_path / "a", resume=True).num_colors
        <= first.num_colors
    )
    assert hpga_mpi.color(path, **options, max_generations=0, previous=first).num_colors <= first.num_colors
    assert cli("verify", "a").returncode == 0


def test_ranks_share_a_large_set_and_another_count_resumes_it(cli, tmp_path):
    letters = np.random.default_rng(1).choice(np.frombuffer(b"IXYZ", np.uint8), (70_000, 21))
    letters[:, -1] = ord("\n")
    (tmp_path / "h.txt").write_bytes(letters.tobytes())
    run = ["h.txt", "--variant", "anticommuting", "--output", "out", "--seed", 1]
    assert cli(*run, "--stop-at", 4400, ranks=3).returncode == 0
    assert cli(*run, "--resume", "--time-limit", 1.5, ranks=2).returncode == 0
    assert read_result(tmp_path / "out")["num_colors"] <= 4400 and cli("verify", "out").returncode == 0
    lines = (tmp_path / "out/coloring.csv").read_text().splitlines()
    (tmp_path / "bad.csv").write_text("\n".join([lines[0], *(f"{line[:20]},0" for line in lines[1:])]))
    assert "NOT legal" in cli("verify", "h.txt", "bad.csv", "--variant", "anticommuting").stdout


def test_an_option_that_needs_stored_edges_is_refused_at_once(cli, tmp_path):
    letters = np.random.default_rng(1).choice(np.frombuffer(b"IXYZ", np.uint8), (10**6, 25))
    letters[:, -1] = ord("\n")
    (tmp_path / "h.txt").write_bytes(letters.tobytes())
    with pytest.MonkeyPatch.context() as patch, pytest.raises(hpga_mpi.InputError, match="--method tabu needs stored"):
        patch.setattr("hpga_mpi.common.memory.node_bytes", lambda: 2**33)
        hpga_mpi.color(tmp_path / "h.txt", variant="commuting", method="tabu")
    assert_refused(cli(write_dimacs(tmp_path / "g.col", 2, [(0, 1)]), "--minimize", "shots"), "needs Pauli strings")
