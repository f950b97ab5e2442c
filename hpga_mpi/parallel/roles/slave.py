"""A slave gives its time to the activities' workers."""

from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import ROLES, Address, Control, Farewell, Restore, Send, Stop
from hpga_mpi.parallel.roles.role import Activities, IslandRole
from hpga_mpi.parallel.roles.setup import Setup


class Slave(IslandRole):
    name = "slave"

    def __init__(self, address: Address, setup: Setup, activities: Activities, send: Send) -> None:
        super().__init__(address, setup, activities, send, Address(address.island))

    def make_agent(self, activity: type[Activity], context: AgentContext) -> Agent | None:
        return activity.Worker(context) if activity.Worker else None

    def obey(self, message: Control) -> None:
        if isinstance(message, Restore):
            self.restore(message.saved)
        elif isinstance(message, Stop):
            self.stop()
            self.account(Farewell, self.save())
            self.is_done = True
        else:
            self.send(self.above, ROLES, message)
