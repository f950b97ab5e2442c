"""What the coordinator, masters and slaves share: they deliver messages to their agents, and give them turns."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import ROLES, Account, Address, Control, Effort, Saved, Send, Times
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.strategy.scheduler import Scheduler

Activities = Mapping[str, type[Activity]]
ACCOUNT_SECONDS = 0.25  # Between two accounts of the efforts.
ACCOUNTS_PER_SECOND = 200  # The most that all masters together send.


class Role(ABC):
    """No call blocks, so that roles can share a rank."""

    name: ClassVar[str]

    def __init__(self, address: Address, setup: Setup, activities: Activities, send: Send) -> None:
        self.address, self.setup = address, setup
        self.is_done = self.is_stopping = False
        self.agents: dict[str, Agent] = {}
        self.efforts: defaultdict[str, Effort] = defaultdict(Effort)
        self.times = Times()
        self._times_below: defaultdict[str, Times] = defaultdict(Times)
        self._send = send
        for name, activity in activities.items():
            if agent := self.make_agent(
                activity, AgentContext(name, address, setup, self.send, self.agents, self.efforts)
            ):
                self.agents[name] = agent
        self._scheduler = Scheduler(list(self.agents.values()))

    @abstractmethod
    def make_agent(self, activity: type[Activity], context: AgentContext) -> Agent | None: ...

    @abstractmethod
    def obey(self, message: Control) -> None: ...

    def send(self, address: Address, activity: str, message: Any) -> None:
        """Once it is stopping, only what goes up."""
        if not self.is_stopping or (address < self.address and address.island in (-1, self.address.island)):
            self._send(address, activity, message)

    def receive(self, activity: str, message: Any) -> None:
        if activity == ROLES:
            self.obey(message)
        else:
            self.agents[activity].receive(message)

    def step(self) -> bool:
        """Do a bounded amount of work. False if there was none."""
        return not self.is_stopping and self._scheduler.turn() is not None

    def stop(self) -> None:
        self.is_stopping = True
        for agent in self.agents.values():
            agent.stop()

    def save(self) -> list[Saved]:
        agents = self.agents.items() if self.setup.settings.output else ()
        return [Saved(name, self.address, state) for name, agent in agents for state in agent.save()]

    def take_account(self, kind: type[Account], saved: list[Saved] | None) -> Account:
        """What was spent since the last one."""
        account = kind(self.address, dict(self.efforts), {**self._times_below, self.name: self.times}, saved)
        self.efforts.clear()
        self._times_below.clear()
        self.times = Times()
        return account

    def restore(self, saved: Iterable[Saved]) -> None:
        for name, agent in self.agents.items():
            if states := [each.state for each in saved if each.activity == name]:
                agent.restore(states)


class IslandRole(Role):
    """A master or slave, which accounts for its efforts and states to the role above it."""

    def __init__(self, address: Address, setup: Setup, activities: Activities, send: Send, above: Address) -> None:
        super().__init__(address, setup, activities, send)
        self.above = above
        self._save_seconds = setup.settings.checkpoint_interval / 2
        self._account_seconds = min(max(ACCOUNT_SECONDS, len(setup.layout) / ACCOUNTS_PER_SECOND), self._save_seconds)
        self._last_account = self._last_save = setup.clock()

    def step(self) -> bool:
        if (now := self.setup.clock()) > self._last_account + self._account_seconds and not self.is_stopping:
            is_due = now > self._last_save + self._save_seconds
            self._last_account, self._last_save = now, now if is_due else self._last_save
            self.account(Account, self.save() if is_due else None)
        return super().step()

    def account(self, kind: type[Account], saved: list[Saved] | None) -> None:
        self.send(self.above, ROLES, self.take_account(kind, saved))
