"""Which rank plays which roles. A rank may play several, so any number of ranks will do."""

from typing import NamedTuple

from hpga_mpi.common.settings import CommonSettings

PAPER_ISLANDS = 5
PAPER_ISLAND_RANKS = 11
# Below these sizes a rank that only directs would idle too large a share of the cores.
RANKS_FOR_OWN_COORDINATOR = 16
RANKS_FOR_OWN_MASTER = 8


class Island(NamedTuple):
    master: int
    slaves: list[int]  # World ranks, which repeat where slaves share one.


def plan(
    ranks: int, islands: int | None = None, least_slaves: int | None = None, most_slaves: int | None = None
) -> list[Island]:
    """The coordinator is on rank 0. Each island takes a run of ranks, its master on the first.

    Ranks beyond `most_slaves` have no role.
    """
    first = int(ranks >= RANKS_FOR_OWN_COORDINATOR)
    workers = ranks - first
    if islands is None:
        islands = min(workers, max(2, min(PAPER_ISLANDS, workers // 2), workers // PAPER_ISLAND_RANKS))
    layout = []
    for index in range(islands):
        if islands > workers:
            members = [first + index % workers]
        else:
            members = list(range(first + index * workers // islands, first + (index + 1) * workers // islands))
        has_own_master = len(members) >= RANKS_FOR_OWN_MASTER or len(members) > (most_slaves or len(members))
        hosts = members[has_own_master:][:most_slaves]
        slaves = [hosts[at % len(hosts)] for at in range(max(least_slaves or 0, len(hosts)))]
        layout.append(Island(members[0], slaves))
    return layout


def plan_for(ranks: int, settings: CommonSettings) -> list[Island]:
    return plan(ranks, settings.islands, settings.slaves_per_island, settings.max_slaves_per_island)
