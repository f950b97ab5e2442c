"""The ways to search under rules. To add one, subclass `Way` in a new module and list it here."""

from hpga_mpi.ways.annealing import Anneal
from hpga_mpi.ways.base import Way
from hpga_mpi.ways.demands import EjectSlots, RepairSlots
from hpga_mpi.ways.fusing import Fuse
from hpga_mpi.ways.placing import Eject, EjectWithFewer, FirstFit, Relax, Reorder
from hpga_mpi.ways.repairing import Close, Repair, RepairWithFewer, Return

# By their names in the history. Presolve tries the first of them that suit, so the quickest stand first.
WAYS: dict[str, type[Way]] = {
    "first-fit": FirstFit,
    "eject": Eject,
    "repair": Repair,
    "eject-slots": EjectSlots,
    "repair-slots": RepairSlots,
    "relax": Relax,
    "reorder": Reorder,
    "eject-fewer": EjectWithFewer,
    "repair-fewer": RepairWithFewer,
    "close": Close,
    "return": Return,
    "anneal": Anneal,
    "fuse": Fuse,
}
