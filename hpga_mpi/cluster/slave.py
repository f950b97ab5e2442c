"""A slave gives its time to the activities' workers."""

from __future__ import annotations

from hpga_mpi.cluster.activity import Activity, Agent, Post
from hpga_mpi.cluster.messages import ROLES, Address, Control, Farewell, Restore, Send, Stop
from hpga_mpi.cluster.role import Activities, IslandRole
from hpga_mpi.cluster.setup import Setup


class Slave(IslandRole):
    name = "slave"

    def __init__(self, address: Address, setup: Setup, activities: Activities, send: Send) -> None:
        super().__init__(address, setup, activities, send, Address(address.island))

    def make_agent(self, activity: type[Activity], post: Post) -> Agent | None:
        return activity.Worker(post) if activity.Worker else None

    def obey(self, message: Control) -> None:
        if isinstance(message, Restore):
            self.restore(message.saved)
        elif isinstance(message, Stop):
            self.stop()
            self.account(Farewell, self.save())
            self.is_done = True
        else:
            self.send(self.above, ROLES, message)
