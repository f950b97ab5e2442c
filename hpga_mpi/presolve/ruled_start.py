"""Presolve under rules: the simple bounds, a first coloring, and the exact answer for a small graph."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hpga_mpi._ext.placing import Placer
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.recolor import keep_largest_classes
from hpga_mpi.model.rules import Rules
from hpga_mpi.presolve.obstacles import find_obstacles
from hpga_mpi.presolve.ruled import RuledBounds
from hpga_mpi.proofs.enumeration import MOST_TRIALS, Enumeration, TooMany, palettes_below
from hpga_mpi.proofs.rules import Exhaustive

FIRST_WORK = 3_000_000


def start(ruled: RuledBounds, seed: int, should_stop: Callable[[], bool], *, proves: bool) -> str:
    """Returns what gave the best coloring."""
    rules, method = ruled.rules, "first_fit"
    ruled.consider(ruled.plain.colors)
    for certificate in find_obstacles(rules, ruled.plain.clique, max(ruled.most_colors, rules.enough_colors) + 1):
        ruled.adopt(certificate)
        if ruled.is_impossible:
            return method
    if ruled.colors is None and not ruled.is_impossible:
        _place_first(ruled, seed, should_stop)
    if proves and not (ruled.is_lowest or ruled.is_impossible or should_stop()):
        before = ruled.value
        with suppress(TooMany):
            _enumerate(ruled)
        method = "exhaustive" if ruled.value < before else method
    return method


def urgency(rules: Rules) -> Ints:
    """How early each vertex should be placed."""
    shares = rules.apart.degrees / max(1, rules.apart.degrees.max(initial=0))
    if rules.capacity is not None:
        shares += rules.sizes / max(1, rules.sizes.max(initial=0))
    shares += 2 * rules.is_restricted / np.maximum(1, np.diff(rules.allowed_starts))
    return (1000 * shares).astype(np.int32)


def by_falling(numbers: Ints) -> Ints:
    return np.argsort(-numbers, kind="stable").astype(np.int32)


def wishes_from(rules: Rules, colors: Ints, k: int) -> Ints:
    return colors if len(rules.allowed) else keep_largest_classes(colors, k)


def _place_first(ruled: RuledBounds, seed: int, should_stop: Callable[[], bool]) -> None:
    """At ever more colors, up to the most that count."""
    rules, order, step = ruled.rules, by_falling(urgency(ruled.rules)), 1
    k = ruled.most_colors if rules.objective else min(max(ruled.lower, ruled.plain.num_colors), ruled.most_colors)
    while True:
        placer = Placer(rules, k, seed)
        for wishes in (wishes_from(rules, ruled.plain.colors, k), None):
            placer.fill(order, wishes)
            placer.run(FIRST_WORK + 5 * rules.apart.pass_work)
            if not placer.missing:
                ruled.offer(placer.coloring)
                return
        if k == ruled.most_colors:
            return
        step = max(step, k) if should_stop() else step
        k, step = min(k + step, ruled.most_colors), 2 * step


def _enumerate(ruled: RuledBounds) -> None:
    rules = ruled.rules
    # On all but the smallest graphs it ends early or never, so the search should not wait long for it.
    enumeration = Enumeration(rules, MOST_TRIALS if len(rules.sizes) <= 14 else MOST_TRIALS // 10)
    if rules.objective and (colors := enumeration.best(ruled.most_colors, minimizes=True)) is not None:
        ruled.offer(colors, is_lowest=True)
    while not (rules.objective or ruled.is_lowest):
        bound = ruled.num_colors or ruled.most_colors + 1
        colorings = (enumeration.best(k) for k in palettes_below(rules, bound))
        if (colors := next((each for each in colorings if each is not None), None)) is None:
            break
        ruled.offer(colors)
    if not ruled.is_lowest:
        ruled.adopt(Exhaustive(lower_bound=ruled.num_colors or ruled.most_colors + 1, vertices=[]))
