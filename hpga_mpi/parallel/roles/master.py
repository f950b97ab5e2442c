"""An island's master stands between the coordinator and its slaves, and gives its time to the gatherers."""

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
from hpga_mpi.parallel.roles.role import Activities, IslandRole
from hpga_mpi.parallel.roles.setup import Setup


class Master(IslandRole):
    name = "master"

    def __init__(self, address: Address, setup: Setup, activities: Activities, send: Send) -> None:
        super().__init__(address, setup, activities, send, COORDINATOR)
        self._slaves = [Address(address.island, at) for at in range(len(setup.layout[address.island].slaves))]
        self._saved: dict[Address, list[Saved]] = {}
        self._farewells = 0

    def make_agent(self, activity: type[Activity], context: AgentContext) -> Agent | None:
        return activity.Gatherer(context) if activity.Gatherer else None

    def obey(self, message: Control) -> None:
        if isinstance(message, Account):
            self._add_account(message)
        elif isinstance(message, Restore):
            self.restore([each for each in message.saved if each.origin.slave < 0])
            origins = dict.fromkeys(each.origin for each in message.saved if each.origin.slave >= 0)
            for slave, origin in zip(self._slaves, origins, strict=False):
                self._saved[slave] = [each for each in message.saved if each.origin == origin]
                self.send(slave, ROLES, Restore(self._saved[slave]))
        elif isinstance(message, Stop):
            for slave in self._slaves:
                self.send(slave, ROLES, message)
            self.stop()
        else:
            self.send(COORDINATOR, ROLES, message)

    def save(self) -> list[Saved]:
        return [*super().save(), *(each for slave in sorted(self._saved) for each in self._saved[slave])]

    def _add_account(self, account: Account) -> None:
        for method, effort in account.efforts.items():
            self.efforts[method].add(effort)
        for name, times in account.times.items():
            self._times_below[name].add(times)
        if account.saved is not None:
            self._saved[account.sender] = account.saved
        self._farewells += isinstance(account, Farewell)
        if self._farewells == len(self._slaves):
            self.account(Farewell, self.save())
            self.is_done = True
