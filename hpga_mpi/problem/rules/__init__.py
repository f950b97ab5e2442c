"""The rules. To add one, subclass `Rule` in a new module and list it here. `terms` has those of the objective."""

from hpga_mpi.problem.rules.allowed import Allowed
from hpga_mpi.problem.rules.base import Option, Rule
from hpga_mpi.problem.rules.capacity import Capacity
from hpga_mpi.problem.rules.equitable import Equitable
from hpga_mpi.problem.rules.fixed import Fixed
from hpga_mpi.problem.rules.forbidden import Forbidden
from hpga_mpi.problem.rules.pairs import PairRules
from hpga_mpi.problem.rules.palette import NamedColors
from hpga_mpi.problem.rules.per_day import PerDay
from hpga_mpi.problem.rules.place_costs import PlaceCosts
from hpga_mpi.problem.rules.previous import Previous
from hpga_mpi.problem.rules.recoverable import Recoverable
from hpga_mpi.problem.rules.resources import Resources
from hpga_mpi.problem.rules.rooms import Seating
from hpga_mpi.problem.rules.separation import Separation
from hpga_mpi.problem.rules.sizes import Sizes
from hpga_mpi.problem.rules.terms import TERMS
from hpga_mpi.problem.rules.unavailable import Unavailable
from hpga_mpi.problem.rules.vertices import Vertices

# They are read and compiled in this order.
RULES: list[type[Rule]] = [
    NamedColors, Seating, Vertices, Sizes, Allowed, Fixed, Capacity, Equitable, PairRules, Separation, Forbidden,
    Resources, Unavailable, PerDay, PlaceCosts, Recoverable, Previous,
]  # fmt: skip


def all_options() -> dict[str, Option]:
    lists = [*(rule.options for rule in RULES), *(term.options for term in TERMS.values())]
    return {option.key: option for options in lists for option in options}
