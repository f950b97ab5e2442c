"""Vertices that need several colors."""

import itertools
import json
import tracemalloc

import networkx as nx
import pytest
from rule_support import read_table
from support import SHARED, needs_shared, read_result

import hpga_mpi


def test_lessons_that_meet_several_times():
    result = hpga_mpi.color(nx.cycle_graph(5), vertices={v: {"demand": 2} for v in range(5)}, stop_at=5, seed=1)
    assert all(len(set(result.coloring[v]) | set(result.coloring[(v + 1) % 5])) == 4 for v in range(5))
    assert all(colors == tuple(sorted(colors)) for colors in result.coloring.values())
    assert len(result.to_frame()) == 10 and list(map(len, result.classes)) == [2] * 5
    again = hpga_mpi.color(
        nx.cycle_graph(5), vertices={v: {"demand": 2} for v in range(5)}, previous=result, minimize="changes"
    )
    assert again.coloring == result.coloring


def test_the_first_plan_already_heeds_the_wishes():
    wishes = [{"source": v, "target": v + 1, "rule": "apart", "gap": 2, "cost": 1} for v in range(200)]
    options = {"vertices": {v: {"demand": 2} for v in range(201)}, "colors": 30, "minimize": "costs"}
    assert hpga_mpi.color(None, pairs=wishes, **options, max_generations=0, seed=1).history[0]["value"] == 0


def test_several_fixed_colors_and_a_spacing():
    result = hpga_mpi.color([("a", "b")], vertices={"a": {"demand": 3, "spacing": 3}}, fixed={"a": (1, 7)}, stop_at=8)
    assert result.coloring["a"] == (1, 4, 7)


def test_what_cannot_combine_is_refused_by_name():
    with pytest.raises(hpga_mpi.InputError, match="cannot be combined with --equitable"):
        hpga_mpi.color([("a", "b")], vertices={"a": {"demand": 2}}, equitable=True)


def test_memory_does_not_grow_with_the_square_of_a_demand():
    tracemalloc.start()
    result = hpga_mpi.color([("a", "b")], vertices={v: {"demand": 4000} for v in "ab"})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.num_colors == 8000 and result.optimal and peak < 4000**2 * 8


@needs_shared
def test_philadelphia_is_proven_and_verified(cli, tmp_path):
    path = SHARED / "graphs/frequencies/philadelphia5.col"
    assert "add --demands" in cli(path, "--max-generations", 0).stdout
    assert "240 (optimal)" in cli(path, "--demands", "--output", "out", "--seed", 1, ranks=2).stdout
    channels = {}
    for row in read_table(tmp_path / "out/coloring.csv"):
        channels.setdefault(row["vertex"], []).append(int(row["color"]))
    for kind, *words in filter(None, map(str.split, path.read_text().splitlines())):
        assert kind != "n" or len(set(channels[words[0]])) == int(words[1])
        if kind == "e":
            a, b, gap = words
            pairs = itertools.combinations(channels[a], 2) if a == b else itertools.product(channels[a], channels[b])
            assert all(abs(x - y) >= int(gap) for x, y in pairs)
    assert (
        not read_result(tmp_path / "out")["reading"]["unused"] and "this one is optimal" in cli("verify", "out").stdout
    )
    assert cli("report", "out").returncode == 0 and "Cells by channels" in (tmp_path / "out/report.html").read_text()
    assert "240 (optimal)" in cli(path, "--demands", "--output", "out", "--resume").stdout
    proof = json.loads((tmp_path / "out/proof.json").read_text())
    (tmp_path / "out/proof.json").write_text(json.dumps(proof | {"lower_bound": 241}))
    assert "The proof is NOT valid" in cli("verify", "out").stdout
    lines = (tmp_path / "out/coloring.csv").read_text().splitlines(keepends=True)
    for tampered, fault in ((lines[:-1], "unmet demand"), ([*lines[:-1], lines[-2]], "apart")):
        (tmp_path / "t.csv").write_text("".join(tampered))
        assert fault in cli("verify", path, "t.csv", "--demands").stdout
