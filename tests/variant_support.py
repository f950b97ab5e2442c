"""Random strings and matrices, and the plain definitions of their variants. They share no code with the solver."""

import itertools
import math
import random
from collections import Counter, defaultdict

import numpy as np
import scipy.sparse

from hpga_mpi.common.settings import Demands
from hpga_mpi.run.inputs import open_source, read_inputs, with_tables
from hpga_mpi.run.settings import check

VARIANTS = ["qubitwise", "commuting", "anticommuting"]


def random_strings(count, places, seed, letters="IIXYZ"):
    rng = random.Random(seed)
    return list(dict.fromkeys("".join(rng.choices(letters, k=places)) for _ in range(count)))


def may_share(one, other, variant):
    differing = sum(a != b and "I" not in (a, b) for a, b in zip(one, other, strict=True))
    return {"qubitwise": differing == 0, "commuting": differing % 2 == 0, "anticommuting": differing % 2 == 1}[variant]


def are_groups(groups, variant):
    return all(may_share(*pair, variant) for group in groups for pair in itertools.combinations(group, 2))


def first_fit(strings, variant):
    groups = []
    for string in strings:
        home = next((group for group in groups if all(may_share(string, each, variant) for each in group)), None)
        groups += [[string]] if home is None else []
        (home or []).append(string)
    return groups


def shots(groups, terms):
    return sum(math.sqrt(sum(abs(terms[each]) ** 2 for each in group if set(each) != {"I"})) for group in groups) ** 2


def random_matrix(height, width, density, seed, *, is_symmetric=False):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 1000, (height, width)) * (rng.random((height, width)) < density)
    matrix[0, 0] = 7
    return scipy.sparse.csr_array(matrix + matrix.T + np.eye(height, dtype=int) if is_symmetric else matrix)


def unreadable(matrix, row_colors, column_colors):
    entries = list(zip(*matrix.nonzero(), strict=True))
    in_rows, in_columns = (
        Counter((i, column_colors[j]) for i, j in entries),
        Counter((j, row_colors[i]) for i, j in entries),
    )
    return sum(
        not (column_colors[j] >= 0 and in_rows[i, column_colors[j]] == 1)
        and not (row_colors[i] >= 0 and in_columns[j, row_colors[i]] == 1)
        for i, j in entries
    )


class VariantCase:
    """It has what the shared test of the searches asks of a `Mixed`."""

    def __init__(self, seed):
        self.variant, self.k, self.tables, self.options = ["star", "bicoloring", "commuting"][seed % 3], 40, {}, {}
        if self.variant == "commuting":
            self.given = {string: 1 + at % 7 for at, string in enumerate(random_strings(30, 5, seed))}
            self.options = {"minimize": "shots"}
        else:
            self.given = random_matrix(15, 15, 0.15, seed, is_symmetric=self.variant == "star")
            self.tables = {"fixed": {0 if self.variant == "star" else "c0": 2}} if seed % 2 else {}

    def book(self):
        demands = with_tables(check(Demands, {"variant": self.variant, **self.options}), self.tables)
        return read_inputs(open_source(self.given, demands), demands, print)

    def decode(self, plan):
        return plan.tolist()

    def _groups(self, colors):
        groups = defaultdict(list)
        for string, color in zip(self.given, colors, strict=True):
            groups[color].append(string)
        return groups.values()

    def keeps(self, colors):
        if self.variant == "commuting":
            return are_groups(self._groups(colors), self.variant)
        return not unreadable(self.given, colors[:15], colors[-15:]) and (not self.tables or colors[-15] == 2)

    def value(self, colors):
        return shots(self._groups(colors), self.given) if self.options else max(colors) + 1
