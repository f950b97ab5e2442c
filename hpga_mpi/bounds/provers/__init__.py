"""The provers of lower bounds. To add one, subclass `Prover` in a new module and list it here."""

from hpga_mpi.bounds.provers.base import Prover
from hpga_mpi.bounds.provers.clique import CliqueProver
from hpga_mpi.bounds.provers.fractional import FractionalProver
from hpga_mpi.bounds.provers.mycielski import MycielskiProver
from hpga_mpi.bounds.provers.sat import SatProver
from hpga_mpi.bounds.provers.tiling import TilingProver
from hpga_mpi.bounds.provers.under_rules import RuleProver

PROVERS: dict[str, type[Prover]] = {
    "sat": SatProver,
    "fractional": FractionalProver,
    "mycielski": MycielskiProver,
    "clique": CliqueProver,
    "tiling": TilingProver,
    "rules": RuleProver,
}
