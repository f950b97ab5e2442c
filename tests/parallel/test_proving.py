"""The provers' shares of the work."""

from collections import Counter

import pytest

from hpga_mpi.bounds.provers.base import Question
from hpga_mpi.parallel.strategy.proving import ProofShares

SLICE, SLICES = 20_000_000, 200


def shares_of(question):
    """Each prover's work against the search's, while no bound moves."""
    shares, spent = ProofShares(), Counter()
    shares.ask(question)
    for _ in range(SLICES):
        shares.earn(SLICE)
        for name, work in shares.grants():
            spent[name] += work / (SLICE * SLICES)
            shares.settle(name, work, is_finished=False)
    return spent


@pytest.mark.parametrize("question", [Question(500, 62_000, 13, 49), Question(500, 12_000, 5, 13)])
def test_provers_that_cannot_close_a_wide_gap_leave_the_work_to_the_search(question):
    assert shares_of(question).total() < 0.03


def test_a_wide_gap_that_a_prover_can_close_gets_its_work():
    assert shares_of(Question(191, 2360, 3, 8))["mycielski"] > 0.1
    assert shares_of(Question(125, 3900, 10, 17))["fractional"] > 0.3


def test_a_narrow_gap_goes_to_sat():
    assert shares_of(Question(125, 736, 4, 5))["sat"] > 0.3
