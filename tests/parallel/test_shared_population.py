"""The population that a team's masters share, with the test as their post office."""

import numpy as np
import pytest
from rig import Rig
from support import EXAMPLE, adjacency, random_colors, random_edges
from virtual_cluster import VirtualCluster

from hpga_mpi.parallel.activities.descent.messages import Assignment, SavedPopulation
from hpga_mpi.parallel.activities.population import Child, Mating
from hpga_mpi.parallel.roles.layout import plan
from hpga_mpi.parallel.roles.messages import Address, Table
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.strategy.tasks import Outcome, Task
from hpga_mpi.parallel.strategy.teams import team_of, teammates
from hpga_mpi.presolve.parts import Part
from hpga_mpi.run.job import Job
from hpga_mpi.run.settings import Settings
from hpga_mpi.search.individuals import COLORS, individual


class Team(Rig):
    def __init__(self, islands=3, preset="auto"):
        settings = Settings(seed=1, preset=preset, time_limit=None)
        super().__init__(Setup(settings, [Part.unreduced(adjacency(80, random_edges(80, 0.5)))], plan(1, islands), 1))
        self.selectors = [self.roles[Address(island)].agents["population"] for island in range(islands)]

    def assign(self, k):
        for island in range(len(self.selectors)):
            self.send(Address(island), "descent", Assignment(1, Task(0, k, "memetic")))
        self.deliver()
        return self

    def bear(self, island, seed, work=1000, rounds=0):
        colors = Table.of(individual(random_colors(80, 9, seed), 50 - seed))
        self.send(Address(island), "population", Child(1, 0, 50 - seed, Outcome(None, work, rounds), colors))
        self.deliver()

    def saved(self):
        for selector in self.selectors:
            selector._team._admit([])  # As the next child would.
        return [SavedPopulation.of(state) for selector in self.selectors for state in selector.save()]


@pytest.mark.parametrize(("preset", "copies"), [("auto", 3), ("paper", 1)])
def test_a_team_holds_one_population(preset, copies):
    team = Team(preset=preset).assign(9)
    team.bear(1, 7)
    held = [saved.individuals[0, COLORS:] for saved in team.saved()]
    assert len(held) == copies and all((colors == random_colors(80, 9, 7)).all() for colors in held)


def test_saving_changes_nothing():
    team = Team().assign(9)
    team.bear(1, 7)
    waiting = team.selectors[0]._team._arrivals[:]
    team.selectors[0].save()
    assert waiting and team.selectors[0]._team._arrivals == waiting


def test_a_new_round_spreads_through_the_team():
    team = Team().assign(9)
    team.bear(0, 1, work=10**11)
    team.bear(0, 2, rounds=1)
    assert [(saved.memory["rounds"], len(saved.individuals)) for saved in team.saved()] == [(1, 1)] * 3


def test_the_population_carries_over_to_fewer_colors_and_through_a_checkpoint():
    team, resumed = Team().assign(9), Team(1)
    for seed in range(12):
        team.bear(0, seed, work=10**6)
    before = team.saved()[0]
    resumed.selectors[0].restore(team.assign(8).selectors[0].save())
    (after,) = resumed.assign(8).saved()
    assert after.task.num_colors == 8
    assert after.memory["millionths"] == pytest.approx(before.memory["millionths"], abs=2)
    assert resumed.sent(Mating)[0][1].parents.array().shape == (2, 80) and after.individuals[:, COLORS:].max() == 7
    for colors in after.individuals[:, COLORS:]:
        elders = before.individuals[:, COLORS:]
        assert any(all(len(set(colors[old == c])) == 1 for c in [np.bincount(old).argmax()]) for old in elders)


@pytest.mark.parametrize("islands", [1, 2, 5, 7, 8, 20, 90])
def test_teams_are_small_and_mutual(islands):
    for island in range(islands):
        same = [other for other in range(islands) if team_of(other, islands) == team_of(island, islands)]
        assert sorted([island, *teammates(island, islands)]) == same and min(islands, 4) <= len(same) <= 7


def test_on_the_virtual_clock_every_slave_has_a_core():
    settings = Settings(graph=str(EXAMPLE), seed=1, colors=25, method="memetic", time_limit=0.25)
    record = VirtualCluster(Job(settings, print), 12).run().record
    assert record.stop_reason == "time_limit" and record.roles["slave"].work > 4 * (0.25 - record.startup_seconds)
