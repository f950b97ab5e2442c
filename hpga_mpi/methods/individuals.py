"""Individuals are the rows of an int32 table, which travels and is stored as it is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hpga_mpi.model.adjacency import Ints

# The columns. SUCCESSES and MATINGS are the paper's P_s and N_p. The colors follow, one a vertex.
SCORE, SUCCESSES, MATINGS, COLORS = range(4)

NOBODY: Ints = np.empty((0, COLORS), np.int32)


def tabulate(colorings: Sequence[Ints] | Ints, scores: Sequence[int] | int = 0) -> Ints:
    table = np.zeros((len(colorings), COLORS + len(colorings[0])), np.int32)
    table[:, SCORE] = np.minimum(scores, np.iinfo(np.int32).max)
    table[:, COLORS:] = colorings
    return table


def stack(tables: Sequence[Ints]) -> Ints:
    return np.concatenate([table for table in tables if len(table)] or [NOBODY])
