"""The search methods. To add one, subclass `Search` in a new module and list it here."""

from hpga_mpi.methods.annealing import Annealing
from hpga_mpi.methods.base import Search
from hpga_mpi.methods.edge_weighting import EdgeWeighting
from hpga_mpi.methods.extraction import Extraction
from hpga_mpi.methods.genetic import Genetic
from hpga_mpi.methods.impasse import Impasse
from hpga_mpi.methods.memetic import Memetic
from hpga_mpi.methods.partial import Partial
from hpga_mpi.methods.tabu import Tabu
from hpga_mpi.methods.weighting import Weighting

# The portfolio fills the first islands from the top, so methods that need unbroken time come first.
METHODS: dict[str, type[Search]] = {
    "memetic": Memetic,
    "annealing": Annealing,
    "tabu": Tabu,
    "partial": Partial,
    "weighting": Weighting,
    "impasse": Impasse,
    "edge-weighting": EdgeWeighting,
    "genetic": Genetic,
    "extraction": Extraction,
}


def is_own(name: str | None) -> bool:
    """Whether it names a user's own method, as MODULE:CLASS."""
    return name is not None and ":" in name


def method_named(name: str) -> type[Search]:
    if name in METHODS:
        return METHODS[name]
    from hpga_mpi.methods import own  # Other runs start sooner without it.

    return own.search_class(name)
