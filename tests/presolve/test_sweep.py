"""The search for exhaustive proofs and their check, each against brute force."""

import math
from collections import deque

import pytest
from rule_support import draw_case

from hpga_mpi.presolve.sweep import Sweep
from hpga_mpi.proofs.base import FalseProof
from hpga_mpi.proofs.checking import check
from hpga_mpi.proofs.enumeration import Enumeration
from hpga_mpi.proofs.rules import Cheapest


@pytest.mark.parametrize("seed", range(0, 300, 50))
def test_both_find_the_optimum(seed):
    for case in (draw_case(seed + at, objectives=["proximity", "imbalance", "clashes"]) for at in range(50)):
        rules, k, optimum = case.rules(), case.options["colors"], case.optimum()
        colors, is_complete = Sweep(rules, k).run(10**5, math.inf, bool)
        assert is_complete and (colors is None) == (optimum is None)
        if colors is None:
            deque(Enumeration(rules).rule_out(k))
            continue
        assert case.keeps(colors.tolist()) and case.value(colors.tolist()) == optimum
        claim = {"vertices": list(range(case.n)), "colors": colors.tolist()}
        check(Cheapest(lower_bound=0, value=optimum, **claim), rules.apart, None, rules)
        for false in (
            Cheapest(lower_bound=0, value=optimum + 1, **claim),
            Cheapest(lower_bound=9, value=optimum, **claim),
        ):
            with pytest.raises(FalseProof):
                check(false, rules.apart, None, rules)
        with pytest.raises(FalseProof, match="a better coloring"):
            deque(Enumeration(rules).rule_out(k, int(optimum / Enumeration(rules).unit) + 1))
