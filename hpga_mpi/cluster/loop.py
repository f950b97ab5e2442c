"""One rank's loop: it delivers the mail and gives each of its roles a step, until all are done."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from hpga_mpi.cluster.coordinator import Coordinator, Recorder, Supervisor
from hpga_mpi.cluster.master import Master
from hpga_mpi.cluster.messages import COORDINATOR, ROLES, Address, Codec, Interrupted, Send
from hpga_mpi.cluster.role import Activities, Role
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.cluster.slave import Slave
from hpga_mpi.cluster.world import Backoff, World


class Rank:
    def __init__(self, world: World, setup: Setup, activities: Activities) -> None:
        self._world, self._setup, self._activities = world, setup, activities
        self._codec = Codec({name: activity.messages for name, activity in activities.items()})
        self._mailbox: deque[tuple[Address, str, Any]] = deque()
        self._must_tell = self._has_told = False
        self.roles: dict[Address, Role] = {}
        for index, island in enumerate(setup.layout):
            for slave, rank in enumerate([island.master, *island.slaves], -1):
                if rank == world.rank:
                    address, kind = Address(index, slave), Master if slave < 0 else Slave
                    self.roles[address] = kind(address, setup, activities, self._sender(address))

    def coordinate(self, supervisor: Supervisor, recorder: Recorder) -> None:
        """Rank 0 plays this role too."""
        coordinator = Coordinator(self._setup, self._activities, self._sender(COORDINATOR), supervisor, recorder)
        self.roles = {COORDINATOR: coordinator, **self.roles}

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
        for role in self.roles.values():
            if has_time_passed:  # Looking costs as much as a hundred tabu iterations.
                self._mailbox.extend(map(self._codec.decode, self._world.receive()))
                self._must_tell = self._must_tell or is_interrupted()
            is_busy |= self._deliver()
            if self._must_tell and not self._has_told and not role.is_done:
                role.receive(ROLES, Interrupted())
                self._has_told = True
            has_time_passed = role.step()
            is_busy |= has_time_passed
        return is_busy or bool(self._mailbox)

    def _sender(self, origin: Address) -> Send:
        def send(address: Address, activity: str, message: Any) -> None:
            if address in self.roles:
                self._mailbox.append((address, activity, message))
                return
            rank = 0
            if address != COORDINATOR:
                island = self._setup.layout[address.island]
                rank = island.master if address.slave < 0 else island.slaves[address.slave]
            data = self._codec.encode((address, activity, message))
            self._world.send(rank, data, within_island=origin.island == address.island)

        return send

    def _deliver(self) -> bool:
        has_mail = bool(self._mailbox)
        while self._mailbox:
            address, activity, message = self._mailbox.popleft()
            self.roles[address].receive(activity, message)
        return has_mail
