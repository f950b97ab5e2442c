"""The kinds of parallel work. To add one, subclass `Activity` in a new module and list it here."""

from hpga_mpi.parallel.activities.descent import Descent
from hpga_mpi.parallel.activities.extraction import Extracting
from hpga_mpi.parallel.activities.generations import Generations
from hpga_mpi.parallel.activities.improving import Improving
from hpga_mpi.parallel.activities.population import SharedPopulation
from hpga_mpi.parallel.activities.proving import Proving
from hpga_mpi.parallel.activities.starting import Starting
from hpga_mpi.parallel.activities.sweeping import Sweeping
from hpga_mpi.parallel.roles.activity import Activity

# One that builds on another stands after it.
ACTIVITIES: dict[str, type[Activity]] = {
    "descent": Descent,
    "generations": Generations,
    "population": SharedPopulation,
    "extraction": Extracting,
    "sweeping": Sweeping,
    "starting": Starting,
    "proving": Proving,
    "improving": Improving,
}
