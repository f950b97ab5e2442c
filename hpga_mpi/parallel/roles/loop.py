"""One rank's loop: it delivers the mail and gives each of its roles a step, until all are done."""

from collections import deque
from collections.abc import Callable
from typing import Any

from hpga_mpi.parallel.roles.coordinator import Coordinator, Recorder, Supervisor
from hpga_mpi.parallel.roles.master import Master
from hpga_mpi.parallel.roles.messages import COORDINATOR, ROLES, Address, Codec, Interrupted, Send
from hpga_mpi.parallel.roles.role import Activities, Role
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.roles.slave import Slave
from hpga_mpi.parallel.roles.world import Backoff, World

EMPTY_STEP_SECONDS = 2e-4  # A longer step was work, such as saving a file, even if it counted none.


class Rank:
    def __init__(self, world: World, setup: Setup, activities: Activities) -> None:
        self._world, self._setup, self._activities = world, setup, activities
        self._codec = Codec({name: activity.messages for name, activity in activities.items()})
        self._mailbox: deque[tuple[Address, str, Any]] = deque()
        self._must_tell = self._has_told = False
        self._lap_began = setup.clock()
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
        last_role = next(reversed(self.roles.values()))  # A slave, if there is one. The rank's idle time is its loss.
        last_role.times.idle += self._lap()
        for role in self.roles.values():
            if has_time_passed:  # Looking costs as much as a hundred tabu iterations.
                self._collect_mail()
                self._must_tell = self._must_tell or is_interrupted()
            is_busy |= self._deliver()
            if self._must_tell and not self._has_told and not role.is_done:
                role.receive(ROLES, Interrupted())
                self._has_told = True
            has_time_passed = role.step()
            is_busy |= has_time_passed
            if (seconds := self._lap()) > EMPTY_STEP_SECONDS or has_time_passed:
                role.times.work += seconds
            else:
                last_role.times.idle += seconds
        return is_busy or bool(self._mailbox)

    def _lap(self) -> float:
        """The seconds since the last call."""
        began, self._lap_began = self._lap_began, self._setup.clock()
        return self._lap_began - began

    def _collect_mail(self) -> None:
        for data in self._world.receive():
            self._mailbox.append(letter := self._codec.decode(data))
            self.roles[letter[0]].times.messages += self._lap()

    def _sender(self, origin: Address) -> Send:
        def send(address: Address, activity: str, message: Any) -> None:
            if address in self.roles:
                self._mailbox.append((address, activity, message))
                return
            rank = 0
            if address != COORDINATOR:
                island = self._setup.layout[address.island]
                rank = island.master if address.slave < 0 else island.slaves[address.slave]
            began, data = self._setup.clock(), self._codec.encode((address, activity, message))
            self._world.send(rank, data, within_island=origin.island == address.island)
            self._lap_began += (seconds := self._setup.clock() - began)
            if origin in self.roles:  # It may still be in the making.
                self.roles[origin].times.messages += seconds

        return send

    def _deliver(self) -> bool:
        has_mail = bool(self._mailbox)
        while self._mailbox:
            address, activity, message = self._mailbox.popleft()
            (role := self.roles[address]).receive(activity, message)
            role.times.work += self._lap()
        return has_mail
