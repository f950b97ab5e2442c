import os
import signal
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from support import EXAMPLE, conflicts, random_edges, run, started

from hpga_mpi import InputError, color, read_graph
from hpga_mpi.search.registry import METHODS

EDGES = random_edges(80, 0.5)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_with_any_nodes(kind):
    nodes = [(0, 1), "a", frozenset({2}), 1, "1", object()]
    graph = kind([(nodes[0], nodes[1]), (nodes[1], nodes[2]), (nodes[2], nodes[0]), (nodes[1], nodes[0]), (1, "1")])
    graph.add_node(nodes[5])
    result = color(graph)
    assert set(result.coloring) == set(nodes) and conflicts(graph.edges(), result.coloring) == 0
    assert (result.num_colors, result.optimal, set(result.clique)) == (3, True, set(nodes[:3]))
    assert {type(value) for value in result.coloring.values()} == {int}


@pytest.mark.parametrize("kind", ["csr_array", "coo_matrix", "lil_array", "dok_array"])
def test_scipy_matrices(kind):
    result = color(getattr(scipy.sparse, kind)([[5, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0], [0, 0, 0, 0]]))
    assert result.num_colors == 3 and list(result.coloring) == [0, 1, 2, 3]


@pytest.mark.parametrize("wrap", [list, iter, np.array, lambda edges: [(u, v, {}) for u, v in edges]])
@pytest.mark.parametrize("far", [3, -3, 900_000_000_000])
def test_edges(wrap, far):
    assert set(color(wrap([(1, 2), (2, far)])).coloring) == {1, 2, far}


@pytest.mark.parametrize(
    ("graph", "colors"),
    [(nx.empty_graph(0), 0), ([], 0), (nx.empty_graph(4), 1), (nx.hypercube_graph(6), 2), (nx.cycle_graph(101), 3)],
)
def test_easy_graphs_are_settled_without_search(graph, colors):
    result = color(graph)
    assert (result.num_colors, result.stop_reason, result.history[-1]["island"]) == (colors, "optimal", None)


@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize("method", [None, *METHODS])
def test_each_method_improves_keeps_fixed_colors_and_repeats(preset, method):
    fixed = {0: 5, 1: 0, 40: 9}
    settings = {
        "preset": preset,
        "method": method,
        "seed": 3,
        "max_generations": 12,
        "slaves_per_island": 2,
        "prove": False,
    }
    result = color(EDGES, fixed=fixed, start="none", **settings)
    assert conflicts(EDGES, result.coloring) == 0 and fixed.items() <= result.coloring.items()
    assert result.history[-1]["island"] == 0 and result.history[-1]["method"] == (
        method or result.history[-1]["method"]
    )
    assert result.stop_reason == "max_generations"
    assert color(EDGES, fixed=fixed, start="none", **settings).coloring == result.coloring


def test_the_seed_matters():
    assert color(EDGES, seed=1, max_generations=5).coloring != color(EDGES, seed=2, max_generations=5).coloring


def test_stop_at_never_steers():
    free = color(EXAMPLE, seed=1, max_generations=30)
    stopped = color(EXAMPLE, seed=1, max_generations=30, stop_at=free.num_colors)
    assert stopped.coloring == free.coloring and stopped.stop_reason == "target"


def test_a_large_sparse_graph_uses_the_wide_forms():
    edges = np.random.default_rng(0).integers(12_000, size=(60_000, 2))
    edges = edges[edges[:, 0] != edges[:, 1]]
    result = color(edges, seed=1, stop_at=5, start="estimator")
    assert result.num_colors == 5 < result.history[0]["num_colors"] and conflicts(edges, result.coloring) == 0


def test_a_high_fixed_color_costs_nothing():
    result = color([(1, 2), (2, 3)], fixed={2: 10**9})
    assert (result.coloring, result.num_colors, result.optimal) == ({1: 0, 2: 10**9, 3: 0}, 10**9 + 1, True)


def test_a_fixed_table_as_spreadsheets_write_it(tmp_path):
    (tmp_path / "fixed.csv").write_text("vertex;color\nCafe\u0301;3E+00\nb;1,00\nc;\n", "utf-8")
    assert color([("Café", "b"), ("b", "c")], fixed=tmp_path / "fixed.csv").coloring == {"Café": 3, "b": 1, "c": 3}


def test_colors_below_the_bound_are_infeasible():
    assert color(nx.complete_graph(5), colors=4).stop_reason == "infeasible"


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([("a", "b")], {"fixed": {"a": 1, "b": 1}}, "'a' and 'b' are neighbors"),
        ([("a", "b")], {"fixed": {"z": 1}}, "'z' is not a vertex"),
        ([("a", "b")], {"fixed": {"a": -1}}, "the color '-1'"),
        ([("a", "b")], {"fixed": 1}, "fixed must be"),
        ([("a", "b")], {"time_limt": 1}, "Did you mean 'time_limit'"),
        ([("a", "b")], {"genetic": {"mutation_rate": 7}}, "genetic.mutation_rate"),
        ([("a", "b")], {"comm": 4}, "comm must be"),
        ([("a", "b"), "cd"], {}, "edge 1"),
        ([([], 1)], {}, "hashable"),
        (np.ones((4, 3)), {}, "fits no layout"),
        (scipy.sparse.csr_array((2, 3)), {}, "not square"),
        (7, {}, "cannot color"),
        (None, {}, "cannot color"),
    ],
)
def test_bad_input(graph, options, message):
    with pytest.raises(InputError, match=message):
        color(graph, **options)


def test_loops_give_one_warning():
    with pytest.warns(UserWarning, match="2 self-loops") as caught:
        assert color([(1, 1), (2, 2), (1, 2)]).num_colors == 2
    assert len(caught) == 1


def test_nothing_is_printed_or_written(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    color(read_graph(EXAMPLE), max_generations=2)
    assert capfd.readouterr() == ("", "") and not os.listdir()


def test_one_process_needs_no_mpi_nor_any_optional_package():
    program = f"import sys, hpga_mpi; hpga_mpi.color({str(EXAMPLE)!r}, max_generations=2); print(*sys.modules)"
    modules = set(run([sys.executable, "-c", program]).stdout.split())
    assert "hpga_mpi.run.solver" in modules and modules.isdisjoint(
        {"mpi4py", "networkx", "scipy", "matplotlib", "yaml"}
    )


def test_ctrl_c_interrupts_the_call():
    program = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # A shell's `&` ignores it.
    program += f"import hpga_mpi; hpga_mpi.color({str(EXAMPLE)!r}, time_limit=None, quiet=False)"
    with started([sys.executable, "-c", program]) as process:
        next(line for line in process.stderr if "island 0" in line)
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=20)[1]
