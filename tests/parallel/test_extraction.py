"""Extraction, in whole runs."""

import json

import numpy as np
import pytest
from support import read_result

from hpga_mpi import color
from hpga_mpi.experiments.generators import Recipe, generate
from hpga_mpi.parallel.strategy import passes
from hpga_mpi.store.codec import decode_checkpoint


@pytest.fixture(scope="module")
def matrix():
    upper = np.triu(np.random.default_rng(1).random((1800, 1800)) < 0.5, 1)
    return upper | upper.T


def is_legal(matrix, result):
    colors = np.array(list(result.coloring.values()))
    return not matrix[colors[:, None] == colors].any()


@pytest.mark.parametrize("how", [{}, {"ranks": 4}, {"method": "extraction", "islands": 2, "slaves_per_island": 3}])
def test_it_is_chosen_for_a_large_random_graph_and_beats_the_rest(matrix, how):
    result = color(matrix, seed=1, stop_at=142, time_limit=None, **how)
    assert is_legal(matrix, result)
    assert any(entry["method"] == "extraction" and entry["num_colors"] < 148 for entry in result.history)


def test_a_resumed_pass_keeps_its_sets(matrix, tmp_path):
    def taken():
        states = decode_checkpoint((tmp_path / "checkpoint.bin").read_bytes()).states
        return next(state for state in states if state.activity == "extraction").matrix.array()[0]

    settings = {"output": tmp_path, "resume": True, "method": "extraction", "seed": 1, "time_limit": None}
    color(matrix, stop_at=160, **settings)
    before = taken()
    result = color(matrix, stop_at=read_result(tmp_path)["num_colors"] - 1, **settings)
    assert before.max() > 50 and np.array_equal(before, taken()) and is_legal(matrix, result)


def test_graphs_that_it_does_not_suit_give_it_no_time(tmp_path):
    small = np.triu(np.random.default_rng(1).random((300, 300)) < 0.5, 1)
    color(small, output=tmp_path, max_generations=100, seed=1)
    assert "extraction" not in json.loads((tmp_path / "result.json").read_text())["methods"]
    assert color(small, method="extraction", stop_at=38, seed=1).history[-1]["method"] == "extraction"


@pytest.mark.parametrize("limit", [0.1, 3, 60, 86400])
def test_the_passes_grow_and_the_last_ends_with_the_time(limit):
    lengths = []
    while (left := limit - sum(lengths)) > 1e-6:
        lengths.append(passes.pass_seconds(len(lengths), left, max(lengths, default=0)))
    assert lengths == sorted(lengths) and lengths[0] < 5 and lengths[-1] > 0.8 * limit


@pytest.mark.parametrize(
    ("vertices", "density", "is_tried"),
    [
        (1000, 0.5, False),
        (1500, 0.5, True),
        (2000, 0.8, True),
        (2200, 0.9, False),
        (4000, 0.9, True),
        (9000, 0.98, True),
    ],
)
def test_small_sets_are_left_to_the_memetic_search(vertices, density, is_tried):
    assert passes.is_promising(vertices, int(density * vertices**2 / 2)) == is_tried


def test_small_sets_are_extracted_too_if_that_wins():
    upper = np.triu(np.random.default_rng(1).random((3000, 3000)) < 0.8, 1)
    result = color(upper, seed=1, stop_at=450, time_limit=None, max_generations=5000)
    assert result.success and result.history[-1]["method"] == "extraction"


def test_a_hidden_coloring_is_still_sought_while_extraction_leads():
    edges = generate(Recipe(kind="flat", vertices=1300, colors=90, density=0.5, seed=1)).graph.edges()
    result = color(edges, seed=1, stop_at=90, time_limit=None, max_generations=2000)
    assert result.success


@pytest.mark.parametrize(
    ("reached", "best", "seconds"), [(50, 49, 0), (612, 600, 0), (51, 49, 10), (15, 14, 10), (115, 100, float("inf"))]
)
def test_the_next_pass_waits_by_how_far_the_last_fell_behind(reached, best, seconds):
    assert passes.wait(reached, best, 1.0) == seconds
