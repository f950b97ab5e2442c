"""Individuals are the rows of an int32 table, which travels and is stored as it is."""

from collections.abc import Sequence

import numpy as np

from hpga_mpi.problem.adjacency import Ints

# The columns. SUCCESSES and MATINGS are the paper's P_s and N_p. The colors follow, one a vertex.
SCORE, SUCCESSES, MATINGS, COLORS = range(4)
HIGHEST_SCORE = 2**31 - 1

NOBODY: Ints = np.empty((0, COLORS), np.int32)


def tabulate(colorings: Sequence[Ints] | Ints, scores: Sequence[int] | int = 0) -> Ints:
    table = np.zeros((len(colorings), COLORS + len(colorings[0])), np.int32)
    table[:, SCORE] = np.minimum(scores, HIGHEST_SCORE)
    table[:, COLORS:] = colorings
    return table


def individual(colors: Ints, score: int) -> Ints:
    """A table of one."""
    table = np.zeros((1, COLORS + len(colors)), np.int32)
    table[0, SCORE], table[0, COLORS:] = min(score, HIGHEST_SCORE), colors
    return table


def stack(tables: Sequence[Ints]) -> Ints:
    if len(tables) == 1 and len(tables[0]):
        return tables[0]
    return np.concatenate([table for table in tables if len(table)] or [NOBODY])
