"""One rank's loop: it delivers the mail and gives each of its roles a step, until all are done."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from hpga_mpi.cluster.master import Master
from hpga_mpi.cluster.messages import COORDINATOR, Address, Message, Role, Send, decode, encode
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.cluster.slave import Slave
from hpga_mpi.cluster.world import Backoff, World


class Rank:
    def __init__(self, world: World, setup: Setup) -> None:
        self._world, self._layout = world, setup.layout
        self._mailbox: deque[tuple[Address, Message]] = deque()
        self._must_tell = self._has_told = False
        self.roles: dict[Address, Role] = {}
        for index, island in enumerate(setup.layout):
            if island.master == world.rank:
                self.roles[Address(index)] = Master(index, setup, self.sender(Address(index)))
            for slave, rank in enumerate(island.slaves):
                if rank == world.rank:
                    self.roles[Address(index, slave)] = Slave(
                        Address(index, slave), setup, self.sender(Address(index, slave))
                    )

    def sender(self, origin: Address) -> Send:
        def send(address: Address, message: Message) -> None:
            if address in self.roles:
                self._mailbox.append((address, message))
            elif address == COORDINATOR:
                self._world.send(0, encode((address, message)), within_island=False)
            else:
                island = self._layout[address.island]
                rank = island.master if address.slave < 0 else island.slaves[address.slave]
                self._world.send(rank, encode((address, message)), within_island=origin.island == address.island)

        return send

    def run(self, is_interrupted: Callable[[], bool]) -> None:
        backoff = Backoff(self._world.crowding)
        while not self.is_done():
            if self.turn(is_interrupted):
                backoff.reset()
            else:
                backoff.sleep()

    def is_done(self) -> bool:
        return all(role.is_done for role in self.roles.values())

    def turn(self, is_interrupted: Callable[[], bool]) -> bool:
        """Give each role one step. False if there was nothing to do."""
        is_busy, has_time_passed = False, True
        for _, role in sorted(self.roles.items()):
            if has_time_passed:  # Looking costs as much as a hundred tabu iterations.
                self._mailbox.extend(map(decode, self._world.receive()))
                self._must_tell = self._must_tell or is_interrupted()
            is_busy |= self._deliver()
            if self._must_tell and not self._has_told and not role.is_done:
                role.interrupt()
                self._has_told = True
            has_time_passed = not role.is_done and role.step()
            is_busy |= has_time_passed
        return is_busy or bool(self._mailbox)

    def _deliver(self) -> bool:
        has_mail = bool(self._mailbox)
        while self._mailbox:
            address, message = self._mailbox.popleft()
            self.roles[address].receive(message)
        return has_mail
