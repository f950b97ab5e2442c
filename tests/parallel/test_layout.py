"""Which rank plays which roles."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hpga_mpi.parallel.roles.layout import plan


def test_56_ranks_are_the_papers_layout():
    assert plan(56) == [(master, list(range(master + 1, master + 11))) for master in (1, 12, 23, 34, 45)]


@given(st.integers(1, 300), st.none() | st.integers(1, 40), st.none() | st.integers(1, 25))
def test_every_rank_has_a_role(ranks, islands, slaves):
    layout = plan(ranks, islands, slaves)
    members = [{island.master, *island.slaves} for island in layout]
    assert set().union({0}, *members) == set(range(ranks))
    assert all(a == b or a.isdisjoint(b) for a in members for b in members)
    assert len(layout) == (islands or len(layout)) and all(len(island.slaves) >= (slaves or 1) for island in layout)


@pytest.mark.parametrize("ranks", [1, 2, 3, 7])
def test_on_few_ranks_all_search(ranks):
    assert sorted(rank for island in plan(ranks) for rank in island.slaves) == list(range(ranks))


@pytest.mark.parametrize("ranks", [1, 2, 4, 12, 23, 56])
def test_a_fixed_number_of_slaves_does_not_grow_with_the_ranks(ranks):
    assert [len(island.slaves) for island in plan(ranks, 2, 4, 4)] == [4, 4]
