"""Every search, by its name in the history."""

from typing import Any

from hpga_mpi.problem.features import Feature
from hpga_mpi.search.base import Search
from hpga_mpi.search.coloring.annealing import Annealing
from hpga_mpi.search.coloring.edge_weighting import EdgeWeighting
from hpga_mpi.search.coloring.extraction import Extraction
from hpga_mpi.search.coloring.impasse import Impasse
from hpga_mpi.search.coloring.memetic import Memetic
from hpga_mpi.search.coloring.partial import Partial
from hpga_mpi.search.coloring.tabu import Tabu
from hpga_mpi.search.coloring.weighting import Weighting
from hpga_mpi.search.constrained.annealing import Anneal
from hpga_mpi.search.constrained.base import ConstrainedSearch
from hpga_mpi.search.constrained.demands import EjectSlots, RepairSlots
from hpga_mpi.search.constrained.fusing import Fuse
from hpga_mpi.search.constrained.inserting import Insert
from hpga_mpi.search.constrained.placing import Eject, FirstFit, Relax
from hpga_mpi.search.constrained.recovering import Recover
from hpga_mpi.search.constrained.repairing import Close, Repair, Return
from hpga_mpi.search.paper.genetic import Genetic

# The portfolio fills the first islands from the top, so methods that need unbroken time come first.
# Presolve tries the first that handle a problem with rules, so among those the quickest stand first.
SEARCHES: dict[str, Any] = {
    "memetic": Memetic,
    "annealing": Annealing,
    "tabu": Tabu,
    "partial": Partial,
    "weighting": Weighting,
    "impasse": Impasse,
    "edge-weighting": EdgeWeighting,
    "genetic": Genetic,
    "extraction": Extraction,
    "first-fit": FirstFit,
    "eject": Eject,
    "repair": Repair,
    "eject-slots": EjectSlots,
    "repair-slots": RepairSlots,
    "relax": Relax,
    "close": Close,
    "return": Return,
    "anneal": Anneal,
    "fuse": Fuse,
    "recover": Recover,
    "insert": Insert,
}
METHODS: dict[str, type[Search]] = {name: kind for name, kind in SEARCHES.items() if not kind.handles}
CONSTRAINED: dict[str, type[ConstrainedSearch]] = {name: kind for name, kind in SEARCHES.items() if kind.handles}


def searches_for(holds: Feature) -> list[type[ConstrainedSearch]]:
    return [kind for kind in CONSTRAINED.values() if holds in kind.handles]


def is_own(name: str | None) -> bool:
    """Whether it names a user's own method, as MODULE:CLASS."""
    return name is not None and ":" in name


def method_named(name: str) -> type[Search]:
    if name in METHODS:
        return METHODS[name]
    from hpga_mpi.search.coloring import own  # Other runs start sooner without it.

    return own.search_class(name)
