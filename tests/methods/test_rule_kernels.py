"""The kernels for rules and objectives, against the plain definitions."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from rule_support import draw_case
from support import random_colors, seeds

from hpga_mpi._ext.placing import Placer
from hpga_mpi._ext.relaxing import Relaxer
from hpga_mpi.methods.improving import Annealer

OBJECTIVES = ("proximity", "imbalance", "clashes")


@given(seeds)
@settings(max_examples=200)
def test_a_partial_coloring_never_breaks_a_rule(seed):
    case = draw_case(seed, most_vertices=30, most_colors=12, objectives=["proximity"])
    placer, k = Placer(case.rules(), case.options["colors"], seed), case.options["colors"]
    placer.fill(np.arange(case.n, dtype=np.int32), random_colors(case.n, k + 2, seed) - 1)
    for _ in range(5):
        colors = placer.coloring.tolist()
        assert colors.count(-1) == placer.missing
        assert all(colors[u] != colors[v] or colors[u] < 0 for u, v in case.weights)
        assert all(colors[v] in (-1, *allowed) for v, allowed in case.allowed.items())
        assert max(case.loads(colors)) <= case.options.get("capacity", 10**9)
        assert placer.missing or case.keeps(colors)
        placer.run(20_000)


@given(seeds)
@settings(max_examples=200)
def test_the_relaxer_counts_what_is_broken(seed):
    case = draw_case(seed, most_vertices=30, most_colors=12, objectives=["proximity"])
    k = case.options["colors"]
    if any(min(allowed) >= k for allowed in [*case.allowed.values(), [case.fixed.get(0, 0)]]):
        with pytest.raises(ValueError, match="an allowed color"):
            Relaxer(case.rules(), k, random_colors(case.n, k, seed), seed)
        return
    relaxer = Relaxer(case.rules(), k, random_colors(case.n, k + 2, seed) - 1, seed)
    for temperature in (2, 0.3, 0.1):
        relaxer.run(30_000, temperature, 0.5)
        colors = relaxer.coloring.tolist()
        members = Counter(colors)
        uneven = sum(max(0, case.n // k - members[c], members[c] + -case.n // k) for c in range(k))
        assert relaxer.clashes == sum(colors[u] == colors[v] for u, v in case.weights)
        assert relaxer.overload == sum(max(0, load - case.options.get("capacity", 999)) for load in case.loads(colors))
        assert relaxer.unevenness == uneven * case.options.get("equitable", False)
        assert (relaxer.missing == 0) == case.keeps(colors)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_annealing_keeps_every_rule_and_the_true_cost(objective):
    improved = 0
    for seed in range(300):
        case = draw_case(seed, most_vertices=(20, 70)[seed % 2], most_colors=25, objectives=[objective])
        rules = case.rules()
        placer = Placer(rules, case.options["colors"], seed)
        placer.fill(np.arange(case.n, dtype=np.int32))
        if placer.run(100_000) and placer.missing:
            continue
        search = Annealer(rules, np.random.default_rng(seed))
        search.kernel.load(placer.coloring)
        for progress in (0, 0.5, 1):
            search.step(100_000, progress)
            assert case.keeps(search.kernel.coloring.tolist()) and case.keeps(search.kernel.best.tolist())
            assert search.best_value == pytest.approx(case.value(search.kernel.best.tolist()), rel=1e-4, abs=1e-4)
        improved += case.value(search.kernel.best.tolist()) < case.value(placer.coloring.tolist())
    assert improved > 50
