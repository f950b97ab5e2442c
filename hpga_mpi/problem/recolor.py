"""Turning one coloring into another, with fewer colors or for another number of them."""

from __future__ import annotations

import numpy as np

from hpga_mpi._ext import greedy
from hpga_mpi.problem.adjacency import Adjacency, Ints


def count_colors(colors: Ints) -> int:
    return int(colors.max(initial=-1)) + 1


def classes_of(colors: Ints) -> list[Ints]:
    """The vertices of each color."""
    order = np.argsort(colors, kind="stable").astype(np.int32)
    return np.split(order, np.searchsorted(colors[order], np.arange(count_colors(colors))))[1:]


def compact(colors: Ints) -> Ints:
    """Close the gaps that empty classes leave. -1 stays."""
    is_used = np.bincount(colors + 1, minlength=1) > 0
    is_used[0] = False
    renamed: Ints = np.cumsum(is_used, dtype=np.int32) - 1
    return renamed[colors + 1]


def pad(colors: Ints, num_vertices: int) -> Ints:
    """Cut a coloring to its first vertices, or leave the added ones uncolored."""
    padded = np.full(num_vertices, -1, np.int32)
    padded[: len(colors)] = colors[:num_vertices]
    return padded


def keep_largest_classes(colors: Ints, num_colors: int) -> Ints:
    """Uncolor all but the largest classes, and number those from 0."""
    sizes = np.bincount(colors + 1)[1:]
    largest = np.argsort(-sizes, kind="stable")[:num_colors]
    renamed = np.full(len(sizes) + 1, -1, np.int32)  # The last entry serves the color -1.
    renamed[largest] = np.arange(len(largest))
    return renamed[colors]


def usual_orders(graph: Adjacency) -> dict[str, Ints]:
    """Those of networkx and of SciPy. The input's order, which breaks all ties, can be far worse than chance."""
    shuffled = np.random.RandomState(0).permutation(graph.num_vertices).astype(np.int32)
    return {"largest_first": graph.by_falling_degree(), "shuffled": shuffled}


def complete(graph: Adjacency, colors: Ints) -> Ints:
    """Color the rest of a legal partial coloring of the first vertices, adding colors where needed."""
    without_gaps = keep_largest_classes(colors, len(colors))
    return compact(graph.first_fit(graph.vertices(), pad(without_gaps, graph.num_vertices)))


def shrink(graph: Adjacency, colors: Ints, rng: np.random.Generator, work: int) -> Ints:
    """Culberson's iterated greedy. Recoloring class by class never needs more colors."""
    colors, idle_rounds = compact(colors), 0
    for _ in range(min(200, work // (2 * graph.pass_work))):
        sizes = np.bincount(colors)
        turn = (-np.arange(len(sizes)), -sizes, rng.permutation(len(sizes)))[idle_rounds % 3]
        colors = graph.first_fit(np.argsort(turn[colors] * len(sizes) + colors).astype(np.int32))
        idle_rounds = 0 if count_colors(colors) < len(sizes) else idle_rounds + 1
        if idle_rounds == 6:
            break
    return colors


def refit(graph: Adjacency, colors: Ints, num_colors: int, seed: int) -> Ints:
    """Adapt a coloring from another core or number of colors. It has no gap, but may have conflicts."""
    colors = keep_largest_classes(pad(colors, graph.num_vertices), num_colors)
    return greedy.fill_least_conflicts(graph, colors, num_colors, seed)
