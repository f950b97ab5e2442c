"""Between populations as ranks send them and as checkpoints keep them, so that either may change alone."""

from hpga_mpi.cluster.messages import Saved, Table
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.store.records import Matrix, PopulationRecord, TaskRecord
from hpga_mpi.strategy.tasks import Task


def pack(array: Ints) -> Matrix:
    return Matrix(array.shape[-1], array.astype("<i4", copy=False).tobytes())


def to_record(saved: Saved) -> PopulationRecord:
    task = saved.task
    stored_task = TaskRecord(task.part, task.num_colors, task.method, task.form, task.probe)
    return PopulationRecord(stored_task, pack(saved.individuals.array()), saved.memory)


def to_message(record: PopulationRecord) -> Saved:
    stored = record.task
    task = Task(stored.part, stored.num_colors, stored.method, stored.form, stored.probe)
    return Saved(task, Table.of(record.individuals.array()), record.memory)
