"""Between the activities' states as ranks send them and as checkpoints keep them, so that either may change alone."""

from hpga_mpi.parallel.roles.messages import Address, Saved, State, Table
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.store.records import Matrix, StateRecord


def pack(array: Ints) -> Matrix:
    return Matrix(array.shape[-1], array.astype("<i4", copy=False).tobytes())


def to_record(saved: Saved) -> StateRecord:
    return StateRecord(saved.activity, *saved.origin, saved.state.facts, pack(saved.state.table.array()))


def to_message(record: StateRecord) -> Saved:
    state = State(record.facts, Table.of(record.matrix.array()))
    return Saved(record.activity, Address(record.island, record.slave), state)
