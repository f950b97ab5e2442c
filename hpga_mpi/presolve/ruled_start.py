"""Presolve under rules: the simple bounds, a first coloring, and the exact answer for a small graph."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hpga_mpi._ext.placing import Placer
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.recolor import keep_largest_classes
from hpga_mpi.model.rules import Rules
from hpga_mpi.model.work import STEP_WORK
from hpga_mpi.presolve.obstacles import find_obstacles
from hpga_mpi.presolve.ruled import RuledBounds
from hpga_mpi.presolve.sweep import Sweep
from hpga_mpi.proofs.base import Certificate, FalseProof
from hpga_mpi.proofs.enumeration import MOST_ENUMERATED_VERTICES, palettes_below
from hpga_mpi.proofs.rules import Cheapest, Exhaustive

TINY_VERTICES = 14  # On larger graphs a sweep ends early or never, so the search should not wait long for it.
NARROW_SWEEP, WIDE_SWEEP = 2000, 40_000  # Extensions at one vertex. Only tiny graphs get the wide one.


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
    if proves and len(rules.sizes) <= MOST_ENUMERATED_VERTICES and not (ruled.is_lowest or ruled.is_impossible):
        before = ruled.value
        with suppress(FalseProof):  # The check has a limit of its own.
            for _ in ruled.adopt_in_steps(claim) if (claim := _sweep(ruled, should_stop)) else ():
                if should_stop():
                    break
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
    k = ruled.most_colors if rules.cost else min(max(ruled.lower, ruled.plain.num_colors), ruled.most_colors)
    while True:
        placer = Placer(rules, k, seed)
        for wishes in (wishes_from(rules, ruled.plain.colors, k), None):
            placer.fill(order, wishes)
            placer.run(STEP_WORK + 5 * rules.apart.pass_work)
            if not placer.missing:
                ruled.offer(placer.coloring)
                return
        if k == ruled.most_colors:
            return
        step = max(step, k) if should_stop() else step
        k, step = min(k + step, ruled.most_colors), 2 * step


def _sweep(ruled: RuledBounds, should_stop: Callable[[], bool]) -> Certificate | None:
    """Offer the best colorings. If there can be no better one, returns a certificate that is yet to be checked."""
    rules = ruled.rules
    widths = [NARROW_SWEEP, WIDE_SWEEP] if len(rules.sizes) <= TINY_VERTICES else [NARROW_SWEEP]
    while widths and not ruled.is_lowest:
        bound, below = ruled.num_colors or ruled.most_colors + 1, ruled.value if rules.cost else np.inf
        palettes = [ruled.most_colors] if rules.cost else palettes_below(rules, bound)
        is_complete, has_found = True, False
        for k in palettes:
            swept = Sweep(rules, k, minimizes=True).run(widths[0], below, should_stop)
            has_found = swept.colors is not None and ruled.offer(swept.colors)
            if has_found or not (is_complete := swept.is_complete):
                break
        if has_found:
            continue
        if not is_complete:
            widths.pop(0)
        elif rules.cost and ruled.colors is not None:
            vertices = rules.graph.vertices().tolist()
            return Cheapest(lower_bound=0, vertices=vertices, value=ruled.value, colors=ruled.colors.tolist())
        else:
            return Exhaustive(lower_bound=bound, vertices=[])
    return None
