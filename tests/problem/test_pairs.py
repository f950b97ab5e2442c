"""Pair rules, from the command and from Python."""

import itertools
import json
import random

import numpy as np
import pytest
from rule_support import read_periods
from support import SHARED, assert_refused, needs_shared, read_result

import hpga_mpi
from hpga_mpi._ext.repairing import Repairer
from hpga_mpi.common.settings import Demands
from hpga_mpi.reading.objects import to_graph
from hpga_mpi.run.inputs import read_inputs, with_tables
from hpga_mpi.search.constrained import network


def draw_gaps(n, seed):
    rng = random.Random(seed)
    return [(u, v, "apart", rng.randint(1, 4)) for u, v in itertools.combinations(range(n), 2) if rng.random() < 0.2]


def write_pairs(path, rows):
    path.write_text("source,target,rule,gap\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))


def test_each_rule_needs_no_graph():
    rows = [("a", "b", "before", 2), ("b", "c", "together", None), ("c", "d", "exactly", 3), ("a", "d", "apart", 2)]
    result = hpga_mpi.color(pairs=rows)
    assert result.optimal and result.to_array().tolist() in ([0, 2, 2, 5], [0, 5, 5, 2])


@pytest.mark.parametrize("seed", range(10))
def test_the_kernel_says_that_nothing_is_broken_exactly_when_it_is_so(seed):
    rows = draw_gaps(25, seed)
    demands = with_tables(Demands(), {"pairs": rows})
    rules = read_inputs(to_graph({v: [] for v in range(25)}, demands), demands, print).compiled
    seen = set()
    for k in (4, 9, 16):
        repairer = Repairer(rules, network.build(rules, k), k, seed)
        repairer.fill(np.arange(25, dtype=np.int32))
        for _ in range(30):
            repairer.run(50_000)
            colors = repairer.coloring
            seen.add(is_kept := all(abs(colors[u] - colors[v]) >= gap for u, v, _, gap in rows))
            assert is_kept == (repairer.missing == 0) and 0 <= colors.min() <= colors.max() < k
    assert seen == {False, True}


def test_a_sat_bound_is_verified_and_holds_only_under_its_rules(cli, tmp_path):
    write_pairs(tmp_path / "pairs.csv", rows := draw_gaps(45, 1))
    assert cli("--pairs", "pairs.csv", "--output", "out", "--seed", 1, ranks=3).returncode == 0
    result, colors = read_result(tmp_path / "out"), read_periods(tmp_path / "out")
    assert result["optimal"] and result["proof"]["kind"] == "ordered"
    assert all(abs(colors[str(u)] - colors[str(v)]) >= gap for u, v, _, gap in rows)
    assert "So this one is optimal" in cli("verify", "out").stdout
    assert cli("verify", "out/coloring.csv", "--pairs", "pairs.csv").returncode == 0
    assert cli("--pairs", "pairs.csv", "--output", "out", "--resume").returncode == 0
    assert cli("report", "out").returncode == 0 and "Colors in use" in (tmp_path / "out/report.html").read_text()
    write_pairs(tmp_path / "pairs.csv", [(u, v, rule, 1) for u, v, rule, _ in rows])
    assert "The proof is NOT valid" in cli("verify", "out").stdout
    assert_refused(cli("--pairs", "pairs.csv", "--output", "out", "--resume"), "other rules")


@pytest.mark.parametrize(
    ("bad", "lines"),
    [
        ([("x", "y", "before", 1), ("y", "z", "before", 1), ("z", "x", "before", 1)], [2, 3, 4]),
        ([("x", "y", "together", ""), ("x", "y", "apart", 2)], [2, 3]),
    ],
)
def test_a_contradiction_names_its_rows_and_is_verified(cli, tmp_path, bad, lines):
    write_pairs(tmp_path / "pairs.csv", [*bad, ("x", 0, "apart", 1), *draw_gaps(80, 2)])
    assert cli("--pairs", "pairs.csv", "--output", "out").returncode == 1
    failure = read_result(tmp_path / "out")["failure"]
    assert "it is proven" in failure and failure.count("pairs.csv, line") == len(lines)
    assert all(f"pairs.csv, line {line}" in failure for line in lines)
    checked = cli("verify", "--pairs", "pairs.csv", "--proof", "out/proof.json")
    assert checked.returncode == 0 and "the rules cannot be kept" in checked.stdout


@pytest.mark.parametrize(
    ("row", "phrase"),
    [
        ("a,b,near,1", "apart, exactly"),
        ("a,b,apart,-2", "whole number"),
        ("a,a,apart,1", "itself"),
        ("a,b,together,3", "no gap"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(tmp_path, row, phrase):
    (tmp_path / "p.csv").write_text(f"source,target,rule,gap\na,c,apart,2\n{row}\n")
    with pytest.raises(hpga_mpi.InputError, match=f"p.csv, line 3.*{phrase}"):
        hpga_mpi.color(pairs=tmp_path / "p.csv")


def test_a_title_is_no_vertex(tmp_path):
    (tmp_path / "p.csv").write_text("Spring plan,,,\n,,,\nsource,target,rule,gap\na,b,before,2\n")
    assert hpga_mpi.color(pairs=tmp_path / "p.csv").coloring == {"a": 0, "b": 2}


def test_separation_from_a_column_and_from_dimacs(cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target,gap\na,b,3\nb,c,2\na,c,2\n")
    (tmp_path / "g.col").write_text("p band 3 4\ne 1 1 9\ne 1 2 3\ne 2 3 2\ne 1 3 2\nn 1 4\n")
    assert hpga_mpi.color(tmp_path / "g.csv", separation=True).num_colors == 5
    assert cli("g.col", "--output", "out").returncode == 0
    result = read_result(tmp_path / "out")
    assert result["num_colors"] == 5 and len(result["reading"]["unused"]) == 2
    assert "--separation" in cli("g.csv").stderr


def test_high_channels_and_the_fewest_of_them():
    channels = [2412, 2437, 2462, 5180, 5825]
    rows = [(v, (v + 1) % 101, "apart", 30) for v in range(101)]
    allowed = dict.fromkeys(range(101), channels)
    result = hpga_mpi.color(pairs=rows, allowed=allowed, minimize="distinct", seed=1, max_generations=10)
    assert len(set(result.coloring.values())) == result.objective["value"] == 3
    assert all(abs(result.coloring[u] - result.coloring[v]) >= 30 for u, v, *_ in rows)


@pytest.mark.parametrize(
    ("variant", "rows"), [("edges", [("a - b", "b - c", "apart", 4)]), ("distance-2", [("a", "c", "apart", 4)])]
)
def test_pairs_apply_to_a_variant(variant, rows):
    assert hpga_mpi.color([("a", "b"), ("b", "c")], variant=variant, pairs=rows).num_colors == 5


@needs_shared
def test_a_public_network_ends_proven(cli, tmp_path):
    assert cli(SHARED / "graphs/frequencies/GEOM30b.col", "--output", "out", "--seed", 1).returncode == 0
    assert json.loads((tmp_path / "out/proof.json").read_text())["lower_bound"] == 26


@pytest.mark.parametrize(("rule", "length", "colors"), [("before", 30_000, 30_001), ("exactly", 30_000, 2)])
def test_a_long_chain_is_settled_before_any_search(rule, length, colors):
    rows = [(v, v + 1, rule, 1) for v in random.Random(1).sample(range(length), length)]
    result = hpga_mpi.color(pairs=rows, max_generations=0)
    assert result.num_colors == colors and result.optimal


def test_a_circle_of_order_is_not_blamed_on_the_colors():
    rows = [("a", "b", "before", 1), ("c", "b", "after", 1), ("c", "a", "before", 1)]
    for options in ({}, {"colors": 2}, {"palette": list("wxyz")}):
        failure = hpga_mpi.color(pairs=rows, **options).failure
        assert "in a circle" in failure and "colors" not in failure


def test_a_way_that_is_over_its_memory_says_so_and_another_goes_on(monkeypatch):
    monkeypatch.setattr("hpga_mpi.search.constrained.base.ConstrainedSearch.most_bytes", classmethod(lambda cls: 0))
    with pytest.warns(UserWarning, match="`repair` steps aside"):
        result = hpga_mpi.color(pairs=draw_gaps(80, 1), max_generations=3, prove=False, seed=1)
    assert "repair" not in result.methods
    assert result.methods["first-fit"]["iterations"] > 0
