"""A new activity, rule or objective is one class and one entry in a table."""

import ast
import re
import sys
from collections import Counter

import pytest
import toys
from rule_support import read_periods
from support import EXAMPLE, MPIRUN, ROOT, assert_refused, check_run, random_edges, read_result, run, write_dimacs

import hpga_mpi
from hpga_mpi.bounds.provers import PROVERS
from hpga_mpi.common.presets import PRESETS
from hpga_mpi.parallel.activities import ACTIVITIES
from hpga_mpi.problem.rules import RULES, all_options
from hpga_mpi.problem.rules.terms import TERMS
from hpga_mpi.search.registry import METHODS
from hpga_mpi.store.codec import decode_checkpoint

SOURCES = sorted((ROOT / "hpga_mpi").rglob("*.py"))


@pytest.fixture
def toy(tmp_path):
    def toy(*arguments, ranks=None):
        return run([*[MPIRUN, "-n", ranks] * bool(ranks), sys.executable, toys.__file__, *arguments], cwd=tmp_path)

    return toy


@pytest.mark.parametrize("ranks", [None, 3])
def test_a_toy_activity(toy, tmp_path, ranks):
    def seen():
        states = decode_checkpoint((tmp_path / "out/checkpoint.bin").read_bytes()).states
        return next(state.facts["seen"] for state in states if state.activity == "shuffling")

    assert toy(EXAMPLE, "--output", "out", "--time-limit", "none", ranks=ranks).returncode == 0
    result, first = check_run(tmp_path / "out", EXAMPLE), seen()
    assert result["stop_reason"] == "max_generations" and result["methods"]["shuffling"]["iterations"] >= first >= 20
    assert toy(EXAMPLE, "--output", "out", "--resume").returncode == 0
    assert first < seen() < first + 20


@pytest.mark.parametrize("ranks", [None, 3])
def test_a_toy_rule_and_objective(toy, tmp_path, ranks):
    write_dimacs(tmp_path / "g.col", 80, edges := random_edges(80, 0.15))
    (tmp_path / "run.yaml").write_text("graph: g.col\nodd_first: 30\nminimize: touching\ncolors: 12\n")
    assert toy("run.yaml", "--output", "out", "--max-generations", 3, ranks=ranks).returncode == 0
    result, color = read_result(tmp_path / "out"), {int(v) - 1: c for v, c in read_periods(tmp_path / "out").items()}
    assert all(color[v] % 2 for v in range(30)) and all(color[u] != color[v] for u, v in edges)
    touching = sum(abs(color[u] - color[v]) == 1 for u, v in edges)
    assert result["objective"]["value"] == touching < result["history"][0]["value"]
    assert result["config"]["odd_first"] == 30
    checked = toy("verify", "g.col", "out/coloring.csv", "--odd-first", 30, "--minimize", "touching", "--colors", 12)
    assert checked.returncode == 0 and f"touching is {touching}" in checked.stdout
    checked = toy("verify", "g.col", "out/coloring.csv", "--odd-first", 80)
    assert checked.returncode == 1 and "has the even color" in checked.stdout
    assert_refused(toy("run.yaml", "--output", "out", "--resume", "--odd-first", 29), "other rules")
    assert_refused(toy("g.col", "--odd-first", "x"), "odd_first must be a whole number")


def test_a_toy_rule_is_a_keyword():
    RULES.append(toys.OddFirst)
    try:
        assert hpga_mpi.color([(1, 2), (2, 3)], odd_first=2).num_colors == 4
    finally:
        RULES.pop()


def test_the_roles_name_no_kind_of_work():
    names = {*ACTIVITIES, *METHODS, *PROVERS, *PRESETS, *TERMS, *all_options()}
    for path in (ROOT / "hpga_mpi/parallel/roles").glob("*.py"):
        texts = {node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant)}
        assert not texts & names, path
    assert [path for path in SOURCES if re.search(r"preset (==|!=|in) ", path.read_text())] == []


def test_a_constant_has_one_definition():
    names = Counter()
    for path in SOURCES:
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.Assign) and re.fullmatch(r"[-\d_.,e*() ]+", ast.unparse(node.value)):
                names.update(name.id for name in ast.walk(node.targets[0]) if isinstance(name, ast.Name))
    assert names["STEP_WORK"] == 1 and [name for name, times in names.items() if times > 1] == []


def test_the_searches_name_their_tuned_numbers():
    """A fraction inside a function is one, unless it is a half, or so small that it only guards a division."""
    unnamed = [
        f"{path.name}, line {node.lineno}: {node.value}"
        for path in SOURCES
        if {"search", "strategy", "activities", "provers", "presolve"} & set(path.relative_to(ROOT).parts)
        for function in ast.walk(ast.parse(path.read_text()))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Constant) and isinstance(node.value, float) and node.value % 0.5 > 1e-3
    ]
    assert unnamed == []


def test_no_code_asks_which_term_it_is():
    others = [
        path for path in SOURCES if path.parent.name != "terms" and path.name not in ("migration.py", "itc2007.py")
    ]
    for path in others:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Compare):
                assert not {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)} & TERMS.keys(), (
                    path
                )
