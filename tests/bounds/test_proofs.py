"""Whole runs that end in a proof, and `verify --proof` on proofs that are true, false and hostile."""

import json
import random
import shutil
import sys
from contextlib import suppress

import networkx as nx
import pytest
from support import EXAMPLE, check_run, chromatic_number, networkx_graph, random_edges, read_result, run, write_dimacs

from hpga_mpi import InputError, color
from hpga_mpi.bounds.provers import PROVERS
from hpga_mpi.cli import tools

GRAPHS = {
    "clique": nx.complete_graph(4),
    "odd_cycle": nx.cycle_graph(7),
    "mycielski": nx.mycielski_graph(5),
    "sat": nx.chvatal_graph(),
    "fractional": nx.complement(nx.cycle_graph(11)),
}


def dimacs(path, graph):
    return write_dimacs(path, len(graph), list(graph.edges))


@pytest.fixture(scope="module", params=GRAPHS)
def proven(request, tmp_path_factory):
    """The folder of a run that one kind of proof ended."""
    kind, folder = request.param, tmp_path_factory.mktemp("proven")
    with pytest.MonkeyPatch.context() as patch:
        for name in PROVERS.keys() - {kind}:
            patch.setattr(PROVERS[name], "patience", lambda question: 0)
        result = color(dimacs(folder / "g.col", GRAPHS[kind]), output=folder, seed=1)
    assert result.optimal and result.proof["kind"] == kind
    return folder


@pytest.fixture
def folder(proven, tmp_path):
    return shutil.copytree(proven, tmp_path / "run")


def verify(folder, *options):
    files = [folder / "g.col", folder / "coloring.csv", "--proof", folder / "proof.json", *options]
    try:
        return tools.run(["verify", *map(str, files)])
    except InputError:
        return 2


def change_proof(folder, change):
    proof = json.loads((folder / "proof.json").read_text())
    change(proof)
    (folder / "proof.json").write_text(json.dumps(proof))


def test_a_true_proof_passes(folder, capsys):
    assert verify(folder) == 0 and "optimal" in capsys.readouterr().out


def test_one_more_color_is_rejected(folder):
    # With a color for each vertex, only the certificate itself can show that the claim is false.
    n = read_result(folder)["graph"]["vertices"]
    (folder / "coloring.csv").write_text("".join(f"{v + 1},{v}\n" for v in range(n)))
    assert verify(folder) == 0
    change_proof(folder, lambda proof: proof.update(lower_bound=proof["lower_bound"] + 1))
    assert verify(folder) == 1


def test_a_graph_that_needs_fewer_colors_is_rejected(folder):
    result = read_result(folder)
    n, edges = result["graph"]["vertices"], list(GRAPHS[result["proof"]["kind"]].edges)
    (folder / "coloring.csv").write_text("".join(f"{v + 1},{v}\n" for v in range(n)))
    for seed in range(15):
        fewer = random.Random(seed).sample(edges, len(edges))
        while chromatic_number(n, fewer) == result["lower_bound"]:
            fewer.pop()
        write_dimacs(folder / "g.col", n, fewer)
        assert verify(folder) == 1


def test_no_damage_makes_a_false_claim_pass_or_crashes_the_check(folder):
    n = read_result(folder)["graph"]["vertices"]
    (folder / "coloring.csv").write_text("".join(f"{v + 1},{v}\n" for v in range(n)))
    change_proof(folder, lambda proof: proof.update(lower_bound=proof["lower_bound"] + 1))
    originals = {path: path.read_bytes() for path in folder.glob("proof*")}
    junk = [None, -1, 0, 1, 2, 10**9, 2**63, 10**40, 1.5, "x", "../x", [], [[]], [0] * 50, {}, True]
    for seed in range(150):
        rng = random.Random(seed)

        def damage(value, rng=rng):
            key = rng.choice(
                [key for key in value if key != "lower_bound"] if isinstance(value, dict) else range(len(value))
            )
            if isinstance(value[key], list | dict) and value[key] and rng.random() < 0.8:
                damage(value[key])
            else:
                value[key] = rng.choice(junk)

        for path, data in originals.items():
            at = rng.randrange(len(data))
            path.write_bytes(data if path.suffix == ".json" else data[:at] + rng.randbytes(3) + data[at + 1 :])
        if seed % 3 or len(originals) == 1:
            change_proof(folder, damage)
        assert verify(folder) in (1, 2)


def claim(**fields):
    return json.dumps({"format_version": 2, "lower_bound": 3, "vertices": [1], **fields})


@pytest.mark.parametrize(
    ("content", "status"),
    [
        ("", 2),
        ("[" * 100_000, 2),
        ('{"format_version": 2, "kind": "trust me", "lower_bound": 3, "vertices": []}', 2),
        ('{"format_version": 99}', 2),
        (claim(kind="mycielski", cycle=3, image=[], layers=[10**9]), 1),
        (claim(kind="sat", clique=0, full_cliques=[], file="/dev/zero"), 1),
        (claim(kind="fixed", fixed=[[1, 7]]), 1),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_hostile_files(tmp_path, content, status):
    color(dimacs(tmp_path / "g.col", nx.complete_graph(3)), output=tmp_path)
    (tmp_path / "proof.json").write_text(content)
    assert verify(tmp_path) == status


NAMED = [nx.wheel_graph(6), nx.mycielski_graph(4), nx.chvatal_graph(), nx.icosahedral_graph()]


@pytest.mark.parametrize("graph", NAMED + [networkx_graph(40, random_edges(40, p, 1)) for p in (0.15, 0.5, 0.85)])
def test_small_graphs_end_proven_and_repeat_exactly(graph):
    first, second = (color(graph, seed=1, time_limit=None) for _ in range(2))
    assert first.stop_reason == "optimal" and (first.coloring, first.proof) == (second.coloring, second.proof)


def test_optimal_is_never_false_with_or_without_fixed_colors(tmp_path):
    for seed in range(120):
        rng = random.Random(seed)
        n = rng.randint(6, 13)
        edges = random_edges(n, rng.choice([0.3, 0.5]), seed)
        fixed = {v: rng.randrange(3) for v in rng.sample(range(n), seed % 4)}
        # A vertex for each of the colors 0 to the highest fixed one turns this into plain coloring.
        palette = range(max(fixed.values(), default=-1) + 1)
        forced = [tuple(n + fixed[v] if v in fixed else v for v in edge) for edge in edges]
        forced += [(n + c, n + d) for c in palette for d in range(c)]
        with suppress(InputError):  # Neighbors were fixed to one color.
            path = write_dimacs(tmp_path / "g.col", n, edges)
            result = color(path, fixed={v + 1: c for v, c in fixed.items()}, output=tmp_path, overwrite=True, seed=seed)
            assert result.optimal and result.num_colors == chromatic_number(n + len(palette), forced)
            (tmp_path / "fixed.csv").write_text("vertex,color\n" + "".join(f"{v + 1},{c}\n" for v, c in fixed.items()))
            assert verify(tmp_path, "--fixed", tmp_path / "fixed.csv") == 0


def test_a_bound_survives_a_resume_but_not_the_loss_of_its_fixed_colors(folder, tmp_path):
    before = read_result(folder)
    again = color(folder / "g.col", output=folder, resume=True, prove=False, max_generations=0)
    assert again.lower_bound == before["lower_bound"] and again.proof == before["proof"]
    path = [(1, 2), (2, 3), (3, 4)]
    assert color(path, fixed={1: 0, 4: 0}, output=tmp_path / "fixed").lower_bound == 3
    with pytest.raises(InputError, match="fixed colors that are not given now"):
        color(path, output=tmp_path / "fixed", resume=True)


@pytest.mark.parametrize("ranks", [None, 3])
def test_too_few_colors_end_as_infeasible(cli, tmp_path, ranks):
    graph = dimacs(tmp_path / "g.col", nx.mycielski_graph(5))
    outcome = cli(graph, "--colors", 4, "--output", "out", ranks=ranks)
    assert outcome.returncode == 1 and check_run(tmp_path / "out", graph)["stop_reason"] == "infeasible"


def test_the_summary_says_why_and_provers_can_be_turned_off(cli, tmp_path):
    graph = dimacs(tmp_path / "g.col", nx.mycielski_graph(6))
    assert "Mycielski's construction" in cli(graph, ranks=2).stdout
    for off in ({"prove": False}, {"preset": "paper"}):
        assert color(graph, max_generations=40, **off).lower_bound <= 3


def test_the_provers_libraries_stay_off_the_start_up_path():
    program = f"import sys, hpga_mpi; hpga_mpi.color({str(EXAMPLE)!r}, max_generations=0); print(*sys.modules)"
    modules = run([sys.executable, "-c", program]).stdout.split()
    assert "hpga_mpi.bounds.provers" in modules and not {"pysat", "highspy", "networkx", "python_calamine"} & set(
        modules
    )
