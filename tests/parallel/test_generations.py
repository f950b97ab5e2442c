"""A master and its slaves, with the test as their post office."""

import numpy as np
import pytest
from rig import Rig
from support import adjacency, random_edges

from hpga_mpi.parallel.activities import generations
from hpga_mpi.parallel.activities.descent.messages import Assignment, Found
from hpga_mpi.parallel.activities.generations import Elite, Report
from hpga_mpi.parallel.activities.population import Child, Mating
from hpga_mpi.parallel.roles.layout import Island
from hpga_mpi.parallel.roles.messages import COORDINATOR, Table
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.strategy.tasks import Task
from hpga_mpi.presolve.parts import Part
from hpga_mpi.run.settings import Settings
from hpga_mpi.search.individuals import SCORE
from hpga_mpi.search.paper.genetic import GeneticSettings
from hpga_mpi.search.registry import METHODS


def island(method, k=7):
    graph = adjacency(60, random_edges(60, 0.5))
    settings = Settings(seed=1, preset="paper", genetic=GeneticSettings(population_per_slave=40))
    rig = Rig(Setup(settings, [Part.unreduced(graph)], [Island(0, [1, 2, 3])], 1))
    rig.master.receive("descent", Assignment(1, Task(0, k, method), Table.of(graph.vertices())))
    return rig


@pytest.fixture(autouse=True)
def patient_master(monkeypatch):
    monkeypatch.setattr(generations, "PATIENCE_SECONDS", 1e9)


@pytest.mark.parametrize("method", [method for method in METHODS if METHODS[method].activity == "generations"])
def test_the_best_individual_reaches_the_other_slaves_every_generation(method):
    rig = island(method)
    for _ in range(4):
        rig.generation()
        reports, answers = rig.sent(Report), rig.sent(Elite)
        assert len(reports) == len(answers) == 3
        best = min((report for _, report in reports), key=lambda report: report.best.array()[0, SCORE])
        for address, elite in answers:
            assert address.slave == best.slave or (elite.best.array()[0] == best.best.array()[0]).all()


def test_a_slave_of_the_memetic_search_waits_for_no_other_slave():
    rig, answers = island("memetic"), []
    for _ in range(12):
        rig.generation(rig.slaves[0])
        assert len(rig.sent(Child)) == len(rig.sent(Mating))
        answers += rig.sent(Mating)
    assert len(answers) > 6 and answers[-1][1].parents.array().shape == (2, 60)
    # It breeds one child ahead of its master, and no more.
    rig.log = []
    steps = [rig.slaves[0].step() for _ in range(30)]
    assert steps[:2] == [True, True] and not steps[-1] and not rig.sent(Mating)


def test_no_generation_waits_for_genetic_modification():
    rig = island("genetic")
    rig.generation()
    assert [len(elite.modified.array()) for _, elite in rig.sent(Elite)] == [0, 0, 0]
    rig.generation(rig.master, *rig.slaves)
    assert sorted(len(elite.modified.array()) for _, elite in rig.sent(Elite)) == [2, 3, 3]  # 20 % of 40


def test_random_parents_cross_the_island_every_tenth_generation():
    rig, with_visitors = island("genetic"), []
    for generation in range(1, 25):
        rig.generation()
        with_visitors += [generation] * all(len(elite.visitors.array()) for _, elite in rig.sent(Elite))
    assert with_visitors == [10, 20]


def test_a_slow_slave_delays_one_generation_and_rejoins(monkeypatch):
    rig = island("genetic")
    rig.generation(*rig.slaves[:2], rig.master)
    assert not rig.sent(Elite)
    monkeypatch.setattr(generations, "PATIENCE_SECONDS", -1)
    rig.generation(rig.master)
    assert len(rig.sent(Elite)) == 2
    monkeypatch.setattr(generations, "PATIENCE_SECONDS", 1e9)
    rig.generation(*rig.slaves[:2])
    assert len(rig.sent(Elite)) == 2
    rig.generation(*reversed(rig.slaves))
    assert len(rig.sent(Elite)) == 3


def test_a_late_coloring_still_counts():
    rig = island("tabu", k=20)
    rig.deliver()
    rig.master.receive("descent", Assignment(2, Task(0, 7, "partial")))
    rig.slaves[0].step()
    rig.deliver()
    (found,) = [message for address, message in rig.sent(Found) if address == COORDINATOR]
    assert found.task.method == "tabu" and np.max(found.colors.array()) < 20
