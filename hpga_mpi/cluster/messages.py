"""What the roles tell each other. Messages are MessagePack, and individuals are raw int32 buffers in it.

`Stop` is the last message down each link and `Farewell` the last one up.
Only what goes by other ways may be left in flight.
"""

from typing import NamedTuple, Protocol

import msgspec
import numpy as np
from msgspec import Struct

from hpga_mpi.methods.population import Order, Stage
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.proofs.checking import AnyCertificate
from hpga_mpi.strategy.tasks import Task


class Address(NamedTuple):
    island: int  # -1 for the coordinator
    slave: int = -1  # -1 for the master


COORDINATOR = Address(-1)


class Table(Struct, frozen=True):
    """A two-dimensional int32 array. All ranks have one byte order, as the shared graph needs too."""

    width: int = 3
    data: bytes = b""

    @classmethod
    def of(cls, array: Ints) -> "Table":
        return cls(array.shape[-1], array.tobytes())

    def array(self) -> Ints:
        return np.ndarray((len(self.data) // (4 * self.width), self.width), np.int32, self.data)


class Saved(Struct, frozen=True):
    """One slave's population in one method."""

    task: Task
    individuals: Table
    memory: dict[str, int]


class Effort(Struct):
    generations: int = 0
    iterations: int = 0
    seconds: float = 0.0


def add_efforts(totals: dict[str, Effort], more: dict[str, Effort]) -> None:
    for method, effort in more.items():
        total = totals.setdefault(method, Effort())
        total.generations += effort.generations
        total.iterations += effort.iterations
        total.seconds += effort.seconds


class Assignment(Struct, tag=True):
    """Coordinator to master, and on to the slaves."""

    number: int
    task: Task
    incumbent: Table | None = None  # The part's best coloring, when the island does not have it yet.
    saved: list[Saved] = []  # Populations from a checkpoint.


class Report(Struct, tag=True):
    """Slave to master, at the end of a generation. The next one waits for the answer."""

    number: int
    slave: int
    score: int
    work: int
    efforts: dict[str, Effort]
    best: Table
    travelers: Table
    saved: list[Saved] | None
    serial: int = 0
    rating: int | None = None
    rounds: int = 0


class Elite(Struct, tag=True):
    """Master to slave: the answer to a report."""

    number: int
    best: Table
    visitors: Table
    modified: Table


class Mating(Struct, tag=True):
    """Master to slave in the memetic search: the answer to a report, and the start of a task."""

    number: int
    parents: Table
    order: Order
    answers: int = -1  # The serial of the report, or -1 for none.


class Migrants(Struct, tag=True):
    """Master to the other masters of its team: the children that it has selected since the last time."""

    task: Task
    stage: Stage
    individuals: Table
    unsent: int  # How many more were bred.
    work: int  # That they all took.


class Found(Struct, tag=True):
    """Slave to master to coordinator: a legal coloring of a part. A late one still counts."""

    number: int
    island: int
    task: Task
    colors: Table


class Grant(Struct, tag=True):
    """Coordinator to the slave that is a prover's home: run it for this much work, in place of the search."""

    prover: str
    part: int
    lower: int
    work: int
    question: int  # Counts the times that a bound has moved.
    incumbent: Table | None  # When the prover does not have it yet.


class Proving(Struct, tag=True):
    """That slave to the coordinator, when the grant is spent or the prover has something to say."""

    prover: str
    part: int
    question: int
    work: int
    seconds: float
    is_finished: bool = False
    certificate: AnyCertificate | None = None
    colors: Table | None = None
    note: str = ""


class Status(Struct, tag=True):
    """Master to coordinator, after each slice of work."""

    number: int
    island: int
    task: Task
    score: int
    work: int  # For each slave, on average.
    stale_generations: int  # Since the island last heard of a better coloring.
    incumbents: int  # How many better colorings it has heard of.
    records: list[tuple[int, int]]  # Each new lowest score of the task, with the island's generation.
    generation: int
    efforts: dict[str, Effort]
    saved: list[Saved] | None = None
    rating: int | None = None
    rounds: int = 0


class Brief(Struct, tag=True):
    """Coordinator to master, and on to the slaves: what to search for under the rules."""

    num_colors: int
    fewest_colors: int
    best: Table | None  # The best coloring that keeps the rules.
    value: float
    least_value: float
    plain: Table | None  # The best one that ignores them, while the task is to place the vertices.
    shares_time: bool  # With plain coloring.
    resumed_at: float = 0.0  # How far the cooling had come. `best` is then the state that it had reached.


class Bid(Struct, tag=True):
    """Slave to master to coordinator, after a slice of work under the rules."""

    island: int
    method: str
    efforts: dict[str, Effort]
    value: float
    colors: Table | None  # If it beats the best that the sender knows.
    ends_generation: bool = False


class Lead(Struct, tag=True):
    """A slave's state after a stage of cooling. The best so far goes up to the coordinator, and down to all."""

    stage: int
    energy: float
    colors: Table
    progress: float
    is_rising: bool = True

    def beats(self, other: "Lead | None") -> bool:
        return other is None or (self.stage, -self.energy) > (other.stage, -other.energy)


class Interrupted(Struct, tag=True):
    """Up from any rank that got a signal."""


class Stop(Struct, tag=True):
    pass


class Farewell(Struct, tag=True):
    sender: int
    efforts: dict[str, Effort]
    saved: list[Saved]


Message = (
    Assignment
    | Report
    | Elite
    | Mating
    | Migrants
    | Found
    | Grant
    | Proving
    | Status
    | Brief
    | Bid
    | Lead
    | Interrupted
    | Stop
    | Farewell
)

encode = msgspec.msgpack.Encoder().encode
decode = msgspec.msgpack.Decoder(tuple[Address, Message]).decode


class Send(Protocol):
    def __call__(self, address: Address, message: Message) -> None: ...


class Role(Protocol):
    """A coordinator, master or slave. No call blocks, so that roles can share a rank."""

    is_done: bool

    def receive(self, message: Message) -> None: ...

    def step(self) -> bool:
        """Do a bounded amount of work. False if there was none."""

    def interrupt(self) -> None:
        """This rank got a signal."""
