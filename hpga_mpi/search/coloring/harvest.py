"""Turning a coloring with a few conflicts into a legal one with more colors."""

from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.search.base import Search
from hpga_mpi.search.coloring.kernels import tabu_kernel

MOST_HARVEST_WORK = 30_000_000  # Large graphs must not keep a slave from its mail.


def harvest(search: Search, colors: Ints, work: int, goal: int) -> int:
    """Let tabu search use all the colors of a goal, and half as many spare ones after each success.

    A legal coloring becomes the search's byproduct or solution. Returns the conflicts left at the goal.
    """
    left = 0
    num_colors = max(goal, search.num_colors)
    while search.solution is None:
        kernel = tabu_kernel(search.graph, num_colors, seed := search.seed())
        search.work += 50_000 + kernel.load_with_gaps(colors, seed) + kernel.run(min(work, MOST_HARVEST_WORK))[0]
        if left := kernel.state.best_score:
            break
        if num_colors == search.num_colors:
            search.solution = kernel.state.best
        else:
            search.byproduct = kernel.state.best
        num_colors = (num_colors + search.num_colors) // 2
    return 0 if search.byproduct is not None else left
