"""The interface between the roles and a kind of parallel work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from hpga_mpi.parallel.roles.messages import Address, Effort, Send, State
from hpga_mpi.parallel.roles.setup import Setup

if TYPE_CHECKING:
    from hpga_mpi.presolve.presolved import Presolved

A = TypeVar("A", bound="Agent")


class AgentContext:
    """An agent's place in the run, and its way to the others."""

    def __init__(
        self,
        activity: str,
        address: Address,
        setup: Setup,
        send: Send,
        agents: dict[str, Agent],
        efforts: defaultdict[str, Effort],
    ) -> None:
        self.address, self.setup = address, setup
        self.efforts = efforts  # By method. What is added here reaches result.json.
        self._activity, self._send, self._agents = activity, send, agents

    @cached_property
    def rng(self) -> np.random.Generator:
        return self.setup.rng(self.address, self._activity)

    @cached_property
    def master(self) -> Address:
        return Address(self.address.island)

    @cached_property
    def below(self) -> list[Address]:
        """The coordinator's masters, or a master's slaves."""
        island, layout = self.address.island, self.setup.layout
        if island < 0:
            return list(map(Address, range(len(layout))))
        return [Address(island, slave) for slave in range(len(layout[island].slaves))]

    def send(self, address: Address, message: Any) -> None:
        """To this activity's agent there."""
        self._send(address, self._activity, message)

    def send_down(self, message: Any) -> None:
        self.send_to_all(self.below, message)

    def send_to_all(self, addresses: list[Address], message: Any) -> None:
        for address in addresses:
            self.send(address, message)

    def peer(self, kind: type[A]) -> A:
        """The agent in this role of an activity that is listed earlier."""
        return next(agent for agent in self._agents.values() if isinstance(agent, kind))


class Agent:
    """One activity's part in one role. No call may block, since others share its rank."""

    def __init__(self, context: AgentContext) -> None:
        self.context = context

    @property
    def share(self) -> float:
        """How much of the role's time it wants, against the other agents that have work. 0 for no turns."""
        return 0.0

    def receive(self, message: Any) -> None:
        raise NotImplementedError

    def step(self) -> int:
        """Do a bounded amount of work, and return it. 0 if there was nothing to do."""
        return 0

    def stop(self) -> None:
        """The run ends. What is sent up now still counts."""

    def save(self) -> list[State]:
        return []

    def restore(self, states: list[State]) -> None:
        """Take what was saved, perhaps under another layout. It is called before any message comes."""


class Activity:
    """A kind of parallel work. It may leave a level out.

    Attributes:
        messages: The union of its tagged `Struct` types.
        Planner: On rank 0. It decides what to do next, and whether an answer counts.
        Gatherer: On each master. It combines the slaves' answers.
        Worker: On each slave.
    """

    messages: ClassVar[Any]
    Planner: ClassVar[Callable[..., Agent] | None] = None
    Gatherer: ClassVar[Callable[..., Agent] | None] = None
    Worker: ClassVar[Callable[..., Agent] | None] = None

    @classmethod
    def suits(cls, problem: Presolved) -> bool:
        return True
