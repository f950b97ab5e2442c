"""The provers of lower bounds. To add one, subclass `Prover` in a new module and list it here."""

from hpga_mpi.provers.base import Prover
from hpga_mpi.provers.clique import CliqueProver
from hpga_mpi.provers.fractional import FractionalProver
from hpga_mpi.provers.mycielski import MycielskiProver
from hpga_mpi.provers.sat import SatProver
from hpga_mpi.provers.tiling import TilingProver

PROVERS: dict[str, type[Prover]] = {
    "sat": SatProver,
    "fractional": FractionalProver,
    "mycielski": MycielskiProver,
    "clique": CliqueProver,
    "tiling": TilingProver,
}
