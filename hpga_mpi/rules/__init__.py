"""The rules and objectives. To add one, subclass `Rule` or `Objective` in a new module and list it here."""

from hpga_mpi.rules.allowed import Allowed
from hpga_mpi.rules.base import Objective, Option, Rule
from hpga_mpi.rules.capacity import Capacity
from hpga_mpi.rules.changes import Changes
from hpga_mpi.rules.clashes import Clashes
from hpga_mpi.rules.distinct import Distinct
from hpga_mpi.rules.equitable import Equitable
from hpga_mpi.rules.fixed import Fixed
from hpga_mpi.rules.forbidden import Forbidden
from hpga_mpi.rules.imbalance import Imbalance
from hpga_mpi.rules.pairs import PairRules
from hpga_mpi.rules.palette import NamedColors
from hpga_mpi.rules.previous import Previous
from hpga_mpi.rules.proximity import Proximity
from hpga_mpi.rules.same_day import SameDay
from hpga_mpi.rules.separation import Separation
from hpga_mpi.rules.sizes import Sizes

# They are read and compiled in this order.
RULES: list[type[Rule]] = [
    NamedColors, Sizes, Allowed, Fixed, Capacity, Equitable, PairRules, Separation, Forbidden, Previous,
]  # fmt: skip
# By their value of `--minimize`.
OBJECTIVES: dict[str, type[Objective]] = {
    "proximity": Proximity,
    "imbalance": Imbalance,
    "clashes": Clashes,
    "distinct": Distinct,
    "same-day": SameDay,
    "changes": Changes,
}


def all_options() -> dict[str, Option]:
    lists = [*(rule.options for rule in RULES), *(objective.options for objective in OBJECTIVES.values())]
    return {option.key: option for options in lists for option in options}
