"""All the settings of a run: the common ones, and a section from each method that has its own."""

from typing import TYPE_CHECKING, Literal

from msgspec import field

from hpga_mpi.methods import METHODS
from hpga_mpi.methods.annealing import AnnealingSettings
from hpga_mpi.methods.genetic import GeneticSettings
from hpga_mpi.methods.memetic import MemeticSettings
from hpga_mpi.model.settings import CommonSettings

if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[tuple(METHODS)]


class Settings(CommonSettings, frozen=True, kw_only=True):
    method: MethodName | None = None
    annealing: AnnealingSettings = field(default_factory=AnnealingSettings)
    genetic: GeneticSettings = field(default_factory=GeneticSettings)
    memetic: MemeticSettings = field(default_factory=MemeticSettings)
