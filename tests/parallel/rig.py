"""Roles without a coordinator, with the test as their post office."""

from hpga_mpi.parallel.activities import ACTIVITIES
from hpga_mpi.parallel.roles.master import Master
from hpga_mpi.parallel.roles.messages import COORDINATOR, Address
from hpga_mpi.parallel.roles.slave import Slave

PLAIN = {name: ACTIVITIES[name] for name in ("descent", "generations", "population")}


class Rig:
    def __init__(self, setup):
        self.log, self.pending, self.roles = [], [], {}
        for index, island in enumerate(setup.layout):
            for slave in range(-1, len(island.slaves)):
                kind = Master if slave < 0 else Slave
                self.roles[Address(index, slave)] = kind(Address(index, slave), setup, PLAIN, self.send)
        self.master = self.roles[Address(0)]
        self.slaves = [self.roles[Address(0, slave)] for slave in range(len(setup.layout[0].slaves))]

    def send(self, address, activity, message):
        self.log.append((address, message))
        self.pending.append((address, activity, message))

    def deliver(self):
        while self.pending:
            address, activity, message = self.pending.pop(0)
            if address != COORDINATOR:
                self.roles[address].receive(activity, message)

    def generation(self, *roles):
        self.deliver()
        self.log = []
        for role in roles or self.slaves:
            role.step()
        self.deliver()

    def sent(self, kind):
        return [(address, message) for address, message in self.log if isinstance(message, kind)]
