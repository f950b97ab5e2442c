"""The coordinator on rank 0 gives its time to the planners, and ends the run when its supervisor says so."""

from collections.abc import Callable
from typing import Any, Protocol

from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import (
    COORDINATOR,
    ROLES,
    Account,
    Address,
    Control,
    Farewell,
    Restore,
    Saved,
    Send,
    Stop,
)
from hpga_mpi.parallel.roles.role import Activities, Role
from hpga_mpi.parallel.roles.setup import Setup


class Recorder(Protocol):
    """Keeps the accounts. The coordinator does not know who stores what."""

    def inheritance(self) -> list[Saved]:
        """What an earlier launch left."""

    def note_account(self, account: Account) -> None: ...

    def note_stop(self, reason: str) -> None: ...

    def tick(self, save: Callable[[], None]) -> None:
        """Called often. `save` asks for the planners' states, which come as an account."""


class Supervisor(Protocol):
    """What the planners share. It decides when the run ends."""

    stop_reason: str | None

    def tick(self) -> None: ...

    def stop(self, reason: str) -> None: ...


class Coordinator(Role):
    name = "coordinator"

    def __init__(
        self, setup: Setup, activities: Activities, send: Send, supervisor: Supervisor, recorder: Recorder
    ) -> None:
        self._supervisor, self._recorder = supervisor, recorder
        super().__init__(COORDINATOR, setup, activities, send)
        self._masters = list(map(Address, range(len(setup.layout))))
        self._farewells = 0
        saved = sorted(recorder.inheritance(), key=lambda each: each.origin)
        self.restore([each for each in saved if each.origin == COORDINATOR])
        # An island gets the states of the one with its number first, then those of islands that are gone.
        shares: dict[int, list[Saved]] = {}
        for each in saved:
            if each.origin != COORDINATOR:
                shares.setdefault(each.origin.island % len(self._masters), []).append(each)
        for island, share in shares.items():
            self.send(Address(island), ROLES, Restore(share))

    def make_agent(self, activity: type[Activity], context: AgentContext) -> Agent | None:
        return activity.Planner(context, self._supervisor) if activity.Planner else None

    def obey(self, message: Control) -> None:
        if isinstance(message, Account):
            self._recorder.note_account(message)
            self._farewells += isinstance(message, Farewell)
            self.is_done = self._farewells == len(self._masters)
        else:
            self._supervisor.stop("signal")

    def receive(self, activity: str, message: Any) -> None:
        super().receive(activity, message)
        self._stop_if_told()

    def step(self) -> bool:
        if self.is_stopping:
            return False
        self._supervisor.tick()
        self._stop_if_told()
        self._recorder.tick(self._account)
        is_busy = super().step()
        self._stop_if_told()
        return is_busy

    def _account(self) -> None:
        self._recorder.note_account(self.take_account(Account, self.save()))

    def _stop_if_told(self) -> None:
        if (reason := self._supervisor.stop_reason) and not self.is_stopping:
            for master in self._masters:
                self.send(master, ROLES, Stop())
            self.stop()
            self._account()
            self._recorder.note_stop(reason)
