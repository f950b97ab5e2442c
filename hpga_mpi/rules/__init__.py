"""The rules. To add one, subclass `Rule` in a new module and list it here. `terms` has those of the objective."""

from hpga_mpi.rules.allowed import Allowed
from hpga_mpi.rules.base import Option, Rule
from hpga_mpi.rules.capacity import Capacity
from hpga_mpi.rules.equitable import Equitable
from hpga_mpi.rules.fixed import Fixed
from hpga_mpi.rules.forbidden import Forbidden
from hpga_mpi.rules.pairs import PairRules
from hpga_mpi.rules.palette import NamedColors
from hpga_mpi.rules.place_costs import PlaceCosts
from hpga_mpi.rules.previous import Previous
from hpga_mpi.rules.rooms import Seating
from hpga_mpi.rules.separation import Separation
from hpga_mpi.rules.sizes import Sizes
from hpga_mpi.rules.terms import TERMS
from hpga_mpi.rules.vertices import Vertices

# They are read and compiled in this order.
RULES: list[type[Rule]] = [
    NamedColors, Vertices, Sizes, Allowed, Fixed, Capacity, Seating, Equitable, PairRules, Separation, Forbidden,
    PlaceCosts, Previous,
]  # fmt: skip


def all_options() -> dict[str, Option]:
    lists = [*(rule.options for rule in RULES), *(term.options for term in TERMS.values())]
    return {option.key: option for options in lists for option in options}
