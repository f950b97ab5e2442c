from dataclasses import dataclass

import pytest

from hpga_mpi.parallel.strategy.scheduler import Scheduler


@dataclass
class Member:
    share: float
    step_work: int
    done: int = 0

    def step(self):
        self.done += self.step_work
        return self.step_work


def test_work_follows_the_shares_whatever_the_length_of_the_steps():
    members = [Member(1, 70), Member(3, 10), Member(6, 25), Member(0, 5)]
    scheduler = Scheduler(members)
    for _ in range(5000):
        scheduler.turn()
    total = sum(member.done for member in members)
    assert [member.done / total for member in members] == pytest.approx([0.1, 0.3, 0.6, 0], abs=0.002)


def test_an_idle_member_saves_nothing_up():
    busy, idle = Member(1, 10), Member(1, 0)
    scheduler = Scheduler([idle, busy])
    assert all(scheduler.turn() is busy for _ in range(100))
    idle.step_work = 10
    assert sum(scheduler.turn() is idle for _ in range(20)) in (10, 11)
    busy.step_work = idle.step_work = 0
    assert scheduler.turn() is None
