"""Addresses, the roles' own messages, and the envelope for all. Messages are MessagePack.

`Stop` is the last message down each link and `Farewell` the last one up.
Only what goes by other ways may be left in flight.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import msgspec
import numpy as np
from msgspec import Struct

from hpga_mpi.problem.adjacency import Ints


class Address(NamedTuple):
    island: int  # -1 for the coordinator
    slave: int = -1  # -1 for the master


COORDINATOR = Address(-1)
ROLES = ""  # In place of an activity's name, on the messages below.
Send = Callable[[Address, str, Any], None]  # To whom, for which activity, and what.


class Table(Struct, frozen=True):
    """A two-dimensional int32 array. All ranks have one byte order, as the shared graph needs too."""

    width: int = 3
    data: bytes = b""

    @classmethod
    def of(cls, array: Ints) -> "Table":
        return cls(array.shape[-1], array.tobytes())

    def array(self) -> Ints:
        return np.ndarray((len(self.data) // (4 * self.width), self.width), np.int32, self.data)


class State(Struct, frozen=True):
    """What an activity needs to go on after a restart."""

    facts: dict[str, Any]
    table: Table = Table()


class Saved(Struct, frozen=True):
    activity: str
    origin: Address
    state: State


class Effort(Struct):
    generations: int = 0
    iterations: int = 0
    seconds: float = 0.0

    def add(self, more: "Effort") -> None:
        self.generations += more.generations
        self.iterations += more.iterations
        self.seconds += more.seconds


class Times(Struct):
    """A role's seconds."""

    work: float = 0.0
    messages: float = 0.0  # Encoding, sending, receiving and decoding.
    idle: float = 0.0

    def add(self, more: "Times") -> None:
        self.work += more.work
        self.messages += more.messages
        self.idle += more.idle


class Account(Struct, tag=True):
    """Up, now and then: the efforts since the last one, and at longer intervals the states."""

    sender: Address
    efforts: dict[str, Effort]
    times: dict[str, Times]  # By kind of role.
    saved: list[Saved] | None


class Farewell(Account, tag=True):
    """The last account."""


class Restore(Struct, tag=True):
    """Down, before anything else."""

    saved: list[Saved]


class Interrupted(Struct, tag=True):
    """Up from any rank that got a signal."""


class Stop(Struct, tag=True):
    pass


Control = Account | Farewell | Restore | Interrupted | Stop


class Codec:
    """The envelope names an activity, whose own types say how to read the message in it."""

    def __init__(self, messages: Mapping[str, Any]) -> None:
        self.encode = msgspec.msgpack.Encoder().encode
        self._open = msgspec.msgpack.Decoder(tuple[Address, str, msgspec.Raw]).decode
        self._read = {name: msgspec.msgpack.Decoder(kind).decode for name, kind in {ROLES: Control, **messages}.items()}

    def decode(self, data: bytes | bytearray) -> tuple[Address, str, Any]:
        address, activity, body = self._open(data)
        return address, activity, self._read[activity](body)
