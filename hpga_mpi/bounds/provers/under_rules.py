"""Proofs under pair rules, and of the fewest changes, by SAT. What it finds on the way are colorings."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.certificates.ordered import Ordered, OrderFormula, StayFormula, Stays, Subproblem, stay_subproblem
from hpga_mpi.bounds.provers.base import Colored, Finding, Prover
from hpga_mpi.bounds.provers.solver import Solver, Undecided, most_clauses
from hpga_mpi.common.work import Steps
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import COSTS, LISTS, LOADS, PAIRS, SETTLED
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.search.constrained.network import tied_groups
from hpga_mpi.search.constrained.repairing import Return

QUICK_WORK = 100_000_000  # For a bound well below the best coloring, or a suspected contradiction.
SHRINKING_WORK = 2_000_000_000  # For leaving vertices out of a contradiction.
FIRST_CORE = 12  # Vertices.


class RuleProver(Prover):
    """Its formulas leave out loads, rooms and constraints, which only loosens them."""

    handles = LISTS | LOADS | PAIRS | SETTLED | COSTS
    _core: Ints = np.empty(0, np.int32)  # The vertices that have mattered so far.
    _has_looked_for_contradictions = _has_climbed = False

    @classmethod
    def suits(cls, rules: CompiledProblem) -> bool:
        return bool(rules.pairs or Return.price(rules))

    def attempt(self, lower: float) -> Iterator[int | Finding]:
        """It ends at its first finding. Under an objective and with a coloring, `lower` is a value."""
        colors, cost, price = self.incumbent, self.rules.cost, Return.price(self.rules)
        if not len(colors):
            yield from self._contradict(self.goal + 1)
        elif not cost:
            yield from self._bound_colors(int(lower), count_colors(colors))
        elif price and (changes := int(lower / price + 1e-9)) < Return.count_in(self.rules, colors):
            yield from self._count_changes(cost.home_of_each(len(colors)), changes, price, colors)

    def _bound_colors(self, lower: int, upper: int) -> Iterator[int | Finding]:
        """Halfway up for as long as that is quick, and then the number that would settle it."""
        if not self._has_climbed and upper - lower > 2:
            try:
                yield (yield from self._decide((lower + upper) // 2, QUICK_WORK))
                return
            except Undecided:
                self._has_climbed = True
        try:
            yield (yield from self._decide(upper - 1))
        except Undecided:
            return

    def _decide(self, k: int, most_work: float = np.inf) -> Steps[Ordered | Colored]:
        """On a small problem at once, and else on a core that grows around its most constrained vertex."""
        n = len(self.rules.sizes)
        while True:
            size = n if n * k <= 30_000 else min(n, max(FIRST_CORE, len(self._core)))
            self._core = yield from self._knit(size)
            found = yield from self._solve(self._core, k, most_work)
            if isinstance(found, Ordered):
                return found
            if size == n:
                return Colored(found[np.argsort(self._core)])
            self._core = yield from self._knit(min(n, size * 3 // 2))

    def _knit(self, size: int) -> Steps[Ints]:
        """Always the vertex whose bands to those before it are widest."""
        if len(self._core) >= size:
            return self._core
        n, bands, nogoods = len(self.rules.sizes), self.rules.all_bands, self.rules.pairs.nogoods
        ends = np.concatenate([bands[:, :2], nogoods[:, ::2]])
        widths = np.append((bands[:, 3].clip(max=99) - bands[:, 2].clip(min=-99) + 1), np.ones(len(nogoods))).repeat(2)
        by_end = np.argsort(ends.ravel(), kind="stable")
        starts = np.searchsorted(ends.ravel()[by_end], np.arange(n + 1))
        ties = np.bincount(ends.ravel(), widths, n) / (widths.sum() + 1) + 1e-9 * self.rules.is_restricted
        order = []
        yield 50 * len(widths)
        for _ in range(size):
            order.append(vertex := int(ties.argmax()))
            at = by_end[starts[vertex] : starts[vertex + 1]]
            np.add.at(ties, ends.ravel()[at ^ 1], widths[at])
            ties[vertex] = -np.inf
            yield 10_000 + n
        return np.array(order, np.int32)

    def _solve(self, vertices: Ints, k: int, most_work: float) -> Steps[Ordered | Ints]:
        problem = Subproblem(self.rules, vertices, k)
        if not problem.fits or problem.num_clauses > most_clauses():
            raise Undecided
        formula = OrderFormula(problem)
        yield 50 * len(self.rules.all_bands) + 5000 * len(vertices)
        with Solver(may_grow=False, seeks_models=True) as solver:
            for clauses, _ in formula.clauses():
                yield from solver.add(clauses)
            if (model := (yield from solver.solve(most_work))) is not None:
                return formula.coloring(model)
            return Ordered(lower_bound=k + 1, vertices=vertices.tolist(), refutation=solver.proof())

    def _contradict(self, upper: int) -> Iterator[int | Finding]:
        """The usual causes first, since they are small. Then the whole."""
        found: Ordered | Colored | Ints | None = None
        for suspects in () if self._has_looked_for_contradictions else _suspects(self.rules):
            try:
                if isinstance(found := (yield from self._solve(suspects, upper - 1, QUICK_WORK)), Ordered):
                    break
            except Undecided:
                continue
        self._has_looked_for_contradictions = True
        try:
            found = found if isinstance(found, Ordered) else (yield from self._decide(upper - 1))
        except Undecided:
            return
        yield (yield from self._shrink(found)) if isinstance(found, Ordered) else found

    def _shrink(self, proof: Ordered) -> Steps[Ordered]:
        """Leave out ever smaller runs of vertices, as long as the rest still contradict each other."""
        run, spent = max(1, len(proof.vertices) // 2), 0
        while run and spent < SHRINKING_WORK:
            for end in range(len(proof.vertices), 0, -run):
                rest = np.array(proof.vertices[: max(0, end - run)] + proof.vertices[end:], np.int32)
                steps = self._solve(rest, proof.lower_bound - 1, QUICK_WORK)
                try:
                    while len(rest) and spent < SHRINKING_WORK:
                        spent += (work := next(steps))
                        yield work
                except StopIteration as ending:
                    proof = ending.value if isinstance(ending.value, Ordered) else proof
                except Undecided:
                    pass
            run //= 2
        return proof

    def _count_changes(self, homes: Ints, lower: int, price: float, colors: Ints) -> Iterator[int | Finding]:
        """One more than is proven, on the vertices near the changes. The core grows while it can be colored."""
        rules, n = self.rules, len(homes)
        if not len(self._core):
            self._core = _around(rules, np.flatnonzero(colors != homes).astype(np.int32))
        while True:
            problem = stay_subproblem(rules, self._core)
            if not StayFormula.fits(problem, lower) or problem.num_clauses > most_clauses():
                return
            formula = StayFormula(problem, homes[self._core], lower)
            with Solver(may_grow=False) as solver:
                for clauses in formula.clauses():
                    yield from solver.add(clauses)
                try:
                    model = yield from solver.solve()
                except Undecided:
                    return
                if model is None:
                    yield Stays(
                        lower_bound=0,
                        vertices=self._core.tolist(),
                        value=price * (lower + 1),
                        refutation=solver.proof(),
                    )
                    return
            found = np.where(homes >= 0, homes, colors)
            found[self._core] = formula.coloring(model)
            wider = _around(rules, self._core[found[self._core] != homes[self._core]], self._core)
            if len(wider) == len(self._core):
                yield Colored(found)
                return
            self._core = wider
            yield 10 * n


def _around(rules: CompiledProblem, vertices: Ints, known: Ints | None = None) -> Ints:
    """The known vertices, then these, then all that a rule on pairs links to these."""
    ends = np.concatenate([rules.all_bands[:, :2], rules.pairs.nogoods[:, ::2]])
    linked = ends[np.isin(ends, vertices).any(axis=1)].ravel()
    listed = np.concatenate([vertices[:0] if known is None else known, vertices, linked])
    return listed[np.sort(np.unique(listed, return_index=True)[1])]


def _suspects(rules: CompiledProblem) -> Iterator[Ints]:
    """Vertices that are tied, and have further rules among them."""
    ties = rules.pairs.ties
    groups, group_of = tied_groups(rules), np.full(len(rules.sizes), -1)
    for number, group in enumerate(groups):
        group_of[group] = number
    inner = group_of[rules.all_bands[:, 0]][group_of[rules.all_bands[:, 0]] == group_of[rules.all_bands[:, 1]]]
    own_bands = np.bincount(group_of[ties[:, 0]], 2 + (ties[:, 2] > 0), len(groups))
    is_loaded = np.bincount(inner[inner >= 0], minlength=len(groups)) > own_bands
    has_circle = np.bincount(group_of[ties[:, 0]], minlength=len(groups)) >= list(map(len, groups))
    yield from (group for group, is_suspect in zip(groups, is_loaded | has_circle, strict=True) if is_suspect)
