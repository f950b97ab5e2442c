import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SHARED, assert_refused, conflicts, needs_shared, seeds

from hpga_mpi import read_graph
from hpga_mpi.experiments.generators import Recipe, generate


def edges_of(**recipe):
    return generate(Recipe(**recipe)).graph.edges().tolist()


@needs_shared
@pytest.mark.parametrize(
    ("name", "recipe"),
    [(f"queen{n}_{n}", Recipe(kind="queen", size=n)) for n in (5, 6, 7, 8, 16)]
    + [(f"myciel{k - 1}", Recipe(kind="mycielski", colors=k)) for k in range(4, 9)],
)
def test_namesakes(name, recipe):
    ours, theirs = generate(recipe).graph, read_graph(SHARED / f"graphs/dimacs/{name}.col")
    assert (ours.num_vertices, ours.num_edges) == (theirs.num_vertices, theirs.num_edges)


def test_queen_and_mycielski_against_their_definitions():
    steps = {(u, v): (abs(u // 5 - v // 5), abs(u % 5 - v % 5)) for u in range(25) for v in range(u + 1, 25)}
    assert edges_of(kind="queen", size=5) == [list(pair) for pair, (a, b) in steps.items() if a * b == 0 or a == b]
    assert nx.is_isomorphic(nx.Graph(edges_of(kind="mycielski", colors=5)), nx.mycielski_graph(5))


@given(
    st.sampled_from(["planted", "equipartite", "flat"]), st.integers(6, 50), st.integers(1, 6), st.floats(0, 1), seeds
)
def test_planted_graphs_are_k_colorable(kind, n, k, density, seed):
    generated = generate(Recipe(kind=kind, vertices=n, colors=k, density=density, seed=seed))
    edges, classes = generated.graph.edges(), generated.planted
    assert conflicts(edges, classes) == 0 and set(classes) <= set(range(k))
    assert kind == "planted" or np.ptp(np.bincount(classes)) <= 1
    if kind == "flat":
        neighbors_in = np.zeros((n, k), int)
        np.add.at(neighbors_in, (edges.ravel(), classes[edges[:, ::-1].ravel()]), 1)
        assert all(np.ptp(neighbors_in[classes == c], axis=0).max() <= 1 for c in range(k))


@pytest.mark.parametrize("kind", ["random", "geometric", "planted", "equipartite", "flat"])
def test_density_seed_and_order(kind):
    recipe = {"kind": kind, "vertices": 400, "density": 0.3} | (
        {} if kind in ("random", "geometric") else {"colors": 4}
    )
    edges = edges_of(seed=1, **recipe)
    assert len(edges) / (400 * 399 / 2 * (0.75 if "colors" in recipe else 1)) == pytest.approx(0.3, rel=0.1)
    assert edges == edges_of(seed=1, **recipe) != edges_of(seed=2, **recipe)
    if "colors" in recipe:
        classes = generate(Recipe(seed=1, **recipe)).planted
        assert all(np.mean(classes[gap:] == classes[:-gap]) < 0.4 for gap in (1, 4, 100))


def test_the_first_line_makes_the_file_again(cli, tmp_path):
    cli(
        "generate",
        "flat",
        "--vertices",
        30,
        "--colors",
        3,
        "--density",
        0.4,
        "--output",
        "a.col",
        "--solution",
        "a.csv",
    )
    text = (tmp_path / "a.col").read_text()
    cli(*text.splitlines()[0].split()[2:], "--output", "b.col")
    assert (tmp_path / "b.col").read_text() == text
    assert "3 colors" in cli("verify", "a.col", "a.csv").stdout


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("queen", "--size"),
        ("cube", "one of queen"),
        ("mycielski --colors 90", "limit"),
        ("random --vertices 5 --density 2", "0 to 1"),
    ],
)
def test_refusals(cli, arguments, phrase):
    assert_refused(cli("generate", *arguments.split(), "--output", "g.col"), phrase)
