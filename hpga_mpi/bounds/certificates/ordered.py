"""Formulas for the rules on pairs, and replays of their refutations. Rules on loads are left out, which only loosens.

`OrderFormula` says "these vertices can have k colors", and `StayFormula` "with at most so many away from home".
"""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.certificates.base import require
from hpga_mpi.bounds.certificates.rules import RuleCertificate, ValueCertificate
from hpga_mpi.bounds.certificates.sat import BATCH, MOST_CLAUSES, MOST_VARIABLES, replay_in_steps
from hpga_mpi.problem.adjacency import Ints, Longs
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.pairs import Pairs, spans

TRUE = 1  # A variable that always holds, so that all clauses of a kind are equally long.


class Subproblem:
    """The rules among some vertices, at no more colors than those could need."""

    def __init__(self, rules: CompiledProblem, vertices: Ints, k: int, *, narrows: bool = True) -> None:
        renamed = np.full(len(rules.sizes), -1, np.int32)
        renamed[vertices] = np.arange(len(vertices))
        self.pairs = Pairs(rules.all_bands, rules.pairs.nogoods).among(renamed)
        listed = rules.allowed[renamed[rules.owners] >= 0]
        self.k = min(k, CompiledProblem.enough_colors_for(listed, self.pairs, len(vertices))) if narrows else k
        lengths = np.diff(rules.allowed_starts)[vertices]
        self.sizes: Longs = np.where(lengths > 0, lengths, self.k).clip(max=self.k)
        self.num_clauses = int(self.sizes[self.pairs.bands[:, 0]].sum() + self.sizes.sum()) + len(self.pairs.nogoods)
        self.is_symmetric = not (len(listed) or len(self.pairs.nogoods)) and _are_symmetric(self.pairs.bands)
        self._rules, self._vertices = rules, vertices

    @property
    def fits(self) -> bool:
        return self.num_clauses <= MOST_CLAUSES and self.sizes.sum() <= MOST_VARIABLES

    def domains(self) -> tuple[Longs, Longs]:
        """Each vertex's colors in one rising array, as `vertex * (k + 1) + color`, and where each vertex starts."""
        domains = [
            self._rules.domain(v, self.k) + np.int64(at * (self.k + 1)) for at, v in enumerate(self._vertices.tolist())
        ]
        return np.concatenate(domains), np.cumsum([0, *map(len, domains)])


def _are_symmetric(bands: Ints) -> bool:
    """Whether they hold just as well with the colors turned around."""
    mirrored = np.column_stack([bands[:, :2], -bands[:, 3], -bands[:, 2]])
    return bool(np.array_equal(np.unique(bands, axis=0), np.unique(mirrored, axis=0)))


class OrderFormula:
    """A variable for each color of each vertex says that it has that color or a higher one."""

    def __init__(self, problem: Subproblem) -> None:
        self._problem, self._stride = problem, problem.k + 1
        self._keys, self._starts = problem.domains()
        self.num_variables = len(self._keys) + 1

    def at_least(self, vertices: Ints | Longs, colors: Ints | Longs) -> Longs:
        at = np.searchsorted(self._keys, vertices.astype(np.int64) * self._stride + colors.clip(0, self._problem.k))
        return np.where(at == self._starts[vertices + 1], -TRUE, np.where(at == self._starts[vertices], TRUE, at + 2))

    def clauses(self) -> Iterator[tuple[Longs, Ints]]:
        """Tables with a clause in each row, and the two vertices that each speaks of."""
        owners, colors = np.divmod(self._keys, self._stride)
        bands, (s, a, t, b), everyone = (
            self._problem.pairs.bands,
            self._problem.pairs.nogoods.T,
            np.arange(len(self._starts) - 1),
        )
        yield np.array([[TRUE]]), np.zeros((1, 2), np.int32) - 1
        yield self.at_least(everyone, 0 * everyone)[:, None], np.column_stack([everyone, everyone])
        yield (
            np.column_stack([-self.at_least(owners, colors + 1), self.at_least(owners, colors)]),
            np.column_stack([owners, owners]),
        )
        if self._problem.is_symmetric:  # Turned around, the first vertex has a color in the lower half.
            yield (
                -self.at_least(everyone[:1], np.array([(self._problem.k - 1) // 2 + 1]))[:, None],
                np.zeros((1, 2), np.int32),
            )
        yield self._barring(s, a.astype(np.int64), t, b, b)
        step = 1 + BATCH // self._stride
        for first in range(0, len(bands), step):
            u, v, low, high = bands[first : first + step].T
            at, band = spans(self._starts[u], np.diff(self._starts)[u])
            yield self._barring(u[band], colors[at], v[band], colors[at] + low[band], colors[at] + high[band])

    def _barring(self, u: Ints, color: Longs, v: Ints, low: Ints | Longs, high: Ints | Longs) -> tuple[Longs, Ints]:
        """If u has this color, v has none from low to high."""
        literals = [
            -self.at_least(u, color),
            self.at_least(u, color + 1),
            -self.at_least(v, low),
            self.at_least(v, high + 1),
        ]
        is_needed = (literals[0] != -literals[1]) & (literals[2] != -literals[3])
        return np.column_stack(literals)[is_needed], np.column_stack([u, v])[is_needed]

    def coloring(self, model: list[int]) -> Ints:
        holds = np.isin(np.arange(len(self._keys)) + 2, model)
        holds[self._starts[:-1]] = True
        return np.maximum.reduceat(self._keys % self._stride * holds, self._starts[:-1]).astype(np.int32)


class StayFormula:
    """A variable for each color of each vertex says that it may have it. A tree of counters limits who is away."""

    def __init__(self, problem: Subproblem, homes: Ints, most_away: int) -> None:
        self._problem, self._homes, self._most_away, self._stride = problem, homes, most_away, problem.k + 1
        self._keys, self._starts = problem.domains()
        self.num_variables = len(self._keys) + 1
        self._counters = list(self._count())

    def has(self, vertices: Ints | Longs, colors: Ints | Longs) -> Longs:
        wanted = vertices.astype(np.int64) * self._stride + colors.clip(0, self._problem.k)
        at = np.searchsorted(self._keys, wanted)
        return np.where(np.append(self._keys, -1)[at] == wanted, at + 2, -TRUE)

    def _count(self) -> Iterator[Longs]:
        """A node's variable i says that more than i below it are away. Neighbors in the list are joined first."""
        homed = np.flatnonzero(self._homes >= 0)
        nodes, most = [np.array([literal]) for literal in -self.has(homed, self._homes[homed])], self._most_away + 1
        while len(nodes) > 1:
            joined = []
            for left, right in zip(nodes[::2], nodes[1::2], strict=False):
                sums = self.num_variables + 1 + np.arange(min(most, len(left) + len(right)))
                self.num_variables += len(sums)
                i, j = np.indices((len(left) + 1, len(right) + 1)).reshape(2, -1)
                i, j = i[(i + j > 0) & (i + j <= most)], j[(i + j > 0) & (i + j <= most)]
                yield np.column_stack([-np.append(TRUE, left)[i], -np.append(TRUE, right)[j], sums[i + j - 1]])
                joined.append(sums)
            nodes = joined + nodes[2 * len(joined) :]
        yield from (-node[self._most_away :, None] for node in nodes)

    def clauses(self) -> Iterator[Longs]:
        colors, bands, (s, a, t, b) = (
            self._keys % self._stride,
            self._problem.pairs.bands,
            self._problem.pairs.nogoods.T,
        )
        yield np.array([[TRUE]])
        for start, end in zip(self._starts[:-1].tolist(), self._starts[1:].tolist(), strict=True):
            yield np.append(-TRUE, np.arange(start, end) + 2)[None]
        yield -np.column_stack([self.has(s, a), self.has(t, b)])
        for u, v, low, high in (bands[first : first + 200].T for first in range(0, len(bands), 200)):
            at, band = spans(self._starts[u], np.diff(self._starts)[u])
            offsets = v[band].astype(np.int64) * self._stride
            first, end = (
                np.searchsorted(self._keys, offsets + (colors[at] + shift).clip(0, self._problem.k))
                for shift in (low[band], high[band] + 1)
            )
            barred, own = spans(first, end - first)
            yield -np.column_stack([at[own] + 2, barred + 2])
        yield from self._counters

    @staticmethod
    def fits(problem: Subproblem, most_away: int) -> bool:
        widths = (problem.pairs.bands[:, 3].astype(np.int64) - problem.pairs.bands[:, 2] + 1).clip(max=problem.k)
        return problem.fits and int(widths.sum()) * problem.k + 4 * len(problem.sizes) * (most_away + 2) <= MOST_CLAUSES

    def coloring(self, model: list[int]) -> Ints:
        """A vertex stays at home if it may."""
        holds, colors = np.isin(np.arange(len(self._keys)) + 2, model), self._keys % self._stride
        anywhere = np.maximum.reduceat(colors * holds, self._starts[:-1])
        may_stay = (self._homes >= 0) & np.isin(self.has(np.arange(len(anywhere)), self._homes), model)
        return np.where(may_stay, self._homes, anywhere).astype(np.int32)


def stay_subproblem(rules: CompiledProblem, vertices: Ints) -> Subproblem:
    """The homes lie anywhere among the objective's colors, so none can be left out."""
    assert rules.cost
    return Subproblem(rules, vertices, rules.cost.num_colors, narrows=False)


class Ordered(RuleCertificate, frozen=True, kw_only=True, tag="ordered"):
    refutation: bytes = b""

    def check_in_steps(self, rules: CompiledProblem, vertices: Ints) -> Iterator[None]:
        require(len(vertices) and self.lower_bound > 1, "it names no vertex, or no number of colors")
        problem = Subproblem(rules, vertices, self.lower_bound - 1)
        require(problem.fits, "its formula is over the limit")
        formula = OrderFormula(problem)
        yield from replay_in_steps(formula.num_variables, (rows for rows, _ in formula.clauses()), self.refutation)

    def holds_for_any_colors(self, rules: CompiledProblem) -> bool:
        return Subproblem(rules, np.array(self.vertices, np.int32), self.lower_bound).k < self.lower_bound

    def explain(self) -> str:
        return f"a SAT solver ruled out every way to color {len(self.vertices)} vertices, and its proof was replayed"


class Stays(ValueCertificate, frozen=True, kw_only=True, tag="stays"):
    refutation: bytes = b""

    def check_in_steps(self, rules: CompiledProblem, vertices: Ints) -> Iterator[None]:
        require(rules.cost and rules.cost.away_price and not rules.needs, "it rests on --minimize changes")
        assert rules.cost
        require(0 < self.value <= rules.cost.away_price * len(vertices), "its value does not fit its vertices")
        changes, problem = round(self.value / rules.cost.away_price), stay_subproblem(rules, vertices)
        require(self.value == changes * rules.cost.away_price, "its value is no whole number of changes")
        require(StayFormula.fits(problem, changes), "its formula is over the limit")
        formula = StayFormula(problem, rules.cost.home_of_each(len(rules.sizes))[vertices], changes - 1)
        yield from replay_in_steps(formula.num_variables, formula.clauses(), self.refutation)

    def explain(self) -> str:
        return "a SAT solver ruled out every way with fewer changes, and its proof was replayed"
