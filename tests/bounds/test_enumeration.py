"""The check of exhaustive proofs, against brute force."""

from collections import deque

import pytest
from rule_support import draw_case

from hpga_mpi.bounds.certificates.base import FalseProof
from hpga_mpi.bounds.certificates.checking import check
from hpga_mpi.bounds.certificates.enumeration import Enumeration
from hpga_mpi.bounds.certificates.rules import Cheapest


@pytest.mark.parametrize("seed", range(0, 300, 50))
def test_it_finds_the_optimum(seed):
    for case in (draw_case(seed + at, objectives=["proximity", "imbalance", "clashes"]) for at in range(50)):
        rules, k, optimum = case.rules(), case.options["colors"], case.optimum()
        deque((enumeration := Enumeration(rules)).search(k, 10**30))
        colors = enumeration.best
        assert (colors is None) == (optimum is None)
        if colors is None:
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
        deque(enumeration.search(k))
        if (value := case.value(any_plan := enumeration.best.tolist())) > optimum:
            with pytest.raises(FalseProof, match="a better coloring"):
                check(Cheapest(lower_bound=0, value=value, **claim | {"colors": any_plan}), rules.apart, None, rules)
