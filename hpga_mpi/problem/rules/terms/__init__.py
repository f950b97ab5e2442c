"""The terms of the objective. To add one, subclass `Term` in a new module and list it here."""

from hpga_mpi.problem.rules.terms.base import Term
from hpga_mpi.problem.rules.terms.changes import Changes
from hpga_mpi.problem.rules.terms.clashes import Clashes
from hpga_mpi.problem.rules.terms.costs import Costs
from hpga_mpi.problem.rules.terms.days import ApartInADay, InARow, SameDay
from hpga_mpi.problem.rules.terms.distinct import Distinct
from hpga_mpi.problem.rules.terms.imbalance import Imbalance
from hpga_mpi.problem.rules.terms.mixed_durations import MixedDurations
from hpga_mpi.problem.rules.terms.overload import Overload
from hpga_mpi.problem.rules.terms.proximity import Near, Proximity
from hpga_mpi.problem.rules.terms.shots import Measurements

# By their names in `--minimize`.
TERMS: dict[str, type[Term]] = {
    "proximity": Proximity,
    "near": Near,
    "same-day": SameDay,
    "in-a-row": InARow,
    "apart-in-a-day": ApartInADay,
    "overload": Overload,
    "imbalance": Imbalance,
    "clashes": Clashes,
    "distinct": Distinct,
    "changes": Changes,
    "mixed-durations": MixedDurations,
    "costs": Costs,
    "shots": Measurements,
}
BUNDLED = ("competition",)  # Names for the terms that a graph's file states.
