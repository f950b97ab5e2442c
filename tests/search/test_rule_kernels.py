"""The kernels for rules and objectives, against the plain definitions."""

import functools
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from mixed_support import Mixed
from rule_support import draw_case
from support import random_colors, seeds
from variant_support import VariantCase

from hpga_mpi._ext.improving import Improver
from hpga_mpi._ext.placing import Placer
from hpga_mpi._ext.relaxing import Relaxer
from hpga_mpi.problem.features import SETTLED, Feature
from hpga_mpi.search.constrained.annealing_input import AnnealingInput
from hpga_mpi.search.constrained.base import Goal
from hpga_mpi.search.constrained.cooling import Timer
from hpga_mpi.search.constrained.placing import Placing
from hpga_mpi.search.registry import CONSTRAINED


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


def first_plan(rules, k, seed):
    goal, rng = Goal(k, k, []), np.random.default_rng(seed)
    ways = (
        kind(rules, goal, rng, Timer()) for kind in CONSTRAINED.values() if kind.is_quick and kind.takes(rules, goal)
    )
    return next((found.plan for search in ways for found in islice(search.steps(), 3) if found), None)


@pytest.mark.parametrize("kind", ["plain", "rooms", "demands", "campus"])
def test_annealing_keeps_the_rules_and_the_true_cost(kind):
    improved = 0
    for seed in range(100):
        case = Mixed(seed, kind, large=True)
        rules = case.book().compiled
        if rules.lowest_allowed.max() >= case.k or (start := first_plan(rules, case.k, seed)) is None:
            continue
        tables = AnnealingInput(rules, case.k, rules.cost, is_tight=bool(rules.rooms) and seed % 3 == 0)
        kernel, (hot, _) = Improver(rules, tables, seed), tables.temperatures()[0]
        kernel.penalize(hot * (not rules.permits_clashes), hot, hot)
        kernel.load(start)
        for temperature in (hot, hot / 10, 0):
            kernel.run(200_000, temperature)
            plan, best = case.decode(kernel.plan), case.decode(kernel.best)
            assert case.keeps(best) and kernel.best_value == pytest.approx(case.value(best)), seed
            assert rules.holds & SETTLED or (case.keeps(plan) and kernel.value == pytest.approx(case.value(plan))), seed
        improved += case.value(best) < case.value(case.decode(start))
    assert improved > 15


@pytest.mark.parametrize("name", CONSTRAINED)
def test_each_search_finds_only_legal_plans_under_each_feature_that_it_claims(name):
    search, seen, finds = CONSTRAINED[name], Feature.NONE, 0
    claimed = search.handles
    for seed in range(600):
        case, book = large_case(seed)
        is_new = book.compiled.holds not in seen or finds < 6
        if book.compiled.holds in search.handles and is_new and count_finds(search, case, book, seed):
            seen, finds = seen | book.compiled.holds, finds + 1
        if claimed in seen and finds >= 6:
            break
    assert claimed & ~seen == Feature.NONE and finds >= 6


@functools.cache
def large_case(seed):
    if seed % 25 == 24:
        return (case := VariantCase(seed // 25)), case.book()
    case = Mixed(seed, ["plain", "rooms", "demands", "campus"][seed % 4], large=True)
    if seed % 3 == 0 and "costs" not in case.terms:
        case.terms, case.options["minimize"] = {}, None
        case.options.pop("near", None)
    elif seed % 20 == 4 and "costs" not in case.terms:
        case.terms = case.options["minimize"] = {"changes": 100, "clashes": 1, "imbalance": 1}
        case.options |= {"previous": dict.fromkeys(range(case.n), 0), "near": None, "separation": False}
    elif seed % 5 == 0 and "costs" not in case.terms:
        case.terms = case.options["minimize"] = case.terms | {"distinct": 10**4}
    for key in ("pairs", "forbidden", "separation", "capacity") if seed % 7 < 2 else ():
        case.options.pop(key, None)
    if seed % 7 == 0 and case.students:  # Some searches take no demands, and others no capacities.
        case.vertices[1]["demand"] = 1
        for v, row in case.vertices.items():
            row["teacher"] = f"t{v}"
    return case, case.book()


def count_finds(search, case, book, seed):
    rules, goal = book.compiled, Goal(case.k, 1, [])
    if not search.takes(rules, goal) and (start := first_plan(rules, case.k, seed)) is not None:
        goal = Goal(case.k, 1, [start[: rules.num_slots]], start, book.value(start))
    if not search.takes(rules, goal) or rules.lowest_allowed.max() >= case.k:
        return 0
    steps = search(rules, goal, np.random.default_rng(seed), Timer()).steps()
    for found in islice(filter(None, islice(steps, 12)), 1):
        plan = case.decode(found.plan)
        assert case.keeps(plan) and book.is_kept_by(found.plan), seed
        assert issubclass(search, Placing) or found.score == pytest.approx(case.value(plan)), seed
        return 1
    return 0
