"""A master and its slaves, with the test as their post office."""

import numpy as np
import pytest
from support import adjacency, random_edges

from hpga_mpi.cluster import master as master_module
from hpga_mpi.cluster.layout import Island
from hpga_mpi.cluster.master import Master
from hpga_mpi.cluster.messages import COORDINATOR, Address, Assignment, Elite, Found, Mating, Report, Table
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.cluster.slave import Slave
from hpga_mpi.methods import METHODS
from hpga_mpi.methods.genetic import GeneticSettings
from hpga_mpi.methods.individuals import SCORE
from hpga_mpi.presolve.parts import Part
from hpga_mpi.run.settings import Settings
from hpga_mpi.strategy.tasks import Task


class Rig:
    def __init__(self, method, k=7):
        graph = adjacency(60, random_edges(60, 0.5))
        settings = Settings(seed=1, preset="paper", genetic=GeneticSettings(population_per_slave=40))
        setup = Setup(settings, [Part.unreduced(graph)], [Island(0, [1, 2, 3])], 1)
        self.log = []
        self.master = Master(0, setup, self.send)
        self.slaves = [Slave(Address(0, slave), setup, self.send) for slave in range(3)]
        self.master.receive(Assignment(1, Task(0, k, method), Table.of(graph.vertices())))

    def send(self, address, message):
        self.log.append((address, message))
        self.pending = [*getattr(self, "pending", []), (address, message)]

    def deliver(self):
        while self.pending:
            address, message = self.pending.pop(0)
            if address != COORDINATOR:
                (self.master if address.slave < 0 else self.slaves[address.slave]).receive(message)

    def generation(self, *roles):
        self.deliver()
        self.log = []
        for role in roles or self.slaves:
            role.step()
        self.deliver()

    def sent(self, kind):
        return [(address, message) for address, message in self.log if isinstance(message, kind)]


@pytest.fixture(autouse=True)
def patient_master(monkeypatch):
    monkeypatch.setattr(master_module, "PATIENCE_SECONDS", 1e9)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "memetic"])
def test_the_best_individual_reaches_the_other_slaves_every_generation(method):
    rig = Rig(method)
    for _ in range(4):
        rig.generation()
        reports, answers = rig.sent(Report), rig.sent(Elite)
        assert len(reports) == len(answers) == 3
        best = min((report for _, report in reports), key=lambda report: report.best.array()[0, SCORE])
        for address, elite in answers:
            assert address.slave == best.slave or (elite.best.array()[0] == best.best.array()[0]).all()


def test_a_slave_of_the_memetic_search_waits_for_nobody():
    rig, answers = Rig("memetic"), []
    for _ in range(12):
        rig.generation(rig.slaves[0])
        assert len(rig.sent(Report)) == len(rig.sent(Mating))
        answers += rig.sent(Mating)
    assert len(answers) > 6 and answers[-1][1].parents.array().shape == (2, 60)
    # Nor for its master.
    rig.log = []
    assert all(rig.slaves[0].step() for _ in range(30)) and not rig.sent(Mating)


def test_no_generation_waits_for_genetic_modification():
    rig = Rig("genetic")
    rig.generation()
    assert [len(elite.modified.array()) for _, elite in rig.sent(Elite)] == [0, 0, 0]
    rig.generation(rig.master, *rig.slaves)
    assert sorted(len(elite.modified.array()) for _, elite in rig.sent(Elite)) == [2, 3, 3]  # 20 % of 40


def test_random_parents_cross_the_island_every_tenth_generation():
    rig, with_visitors = Rig("genetic"), []
    for generation in range(1, 25):
        rig.generation()
        with_visitors += [generation] * all(len(elite.visitors.array()) for _, elite in rig.sent(Elite))
    assert with_visitors == [10, 20]


def test_a_slow_slave_delays_one_generation_and_rejoins(monkeypatch):
    rig = Rig("genetic")
    rig.generation(*rig.slaves[:2], rig.master)
    assert not rig.sent(Elite)
    monkeypatch.setattr(master_module, "PATIENCE_SECONDS", -1)
    rig.generation(rig.master)
    assert len(rig.sent(Elite)) == 2
    monkeypatch.setattr(master_module, "PATIENCE_SECONDS", 1e9)
    rig.generation(*rig.slaves[:2])
    assert len(rig.sent(Elite)) == 2
    rig.generation(*reversed(rig.slaves))
    assert len(rig.sent(Elite)) == 3


def test_a_late_coloring_still_counts():
    rig = Rig("tabu", k=20)
    rig.deliver()
    rig.master.receive(Assignment(2, Task(0, 7, "partial")))
    rig.slaves[0].step()
    rig.deliver()
    (found,) = [message for address, message in rig.sent(Found) if address == COORDINATOR]
    assert found.task.method == "tabu" and np.max(found.colors.array()) < 20
