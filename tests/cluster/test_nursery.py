"""The population that a team's masters share, with the test as their post office."""

import numpy as np
import pytest
from support import EXAMPLE, adjacency, random_colors, random_edges
from virtual_cluster import VirtualCluster

from hpga_mpi.cluster.layout import plan
from hpga_mpi.cluster.messages import Report, Table
from hpga_mpi.cluster.nursery import Nursery
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.methods.individuals import COLORS, individual
from hpga_mpi.presolve.parts import Part
from hpga_mpi.run.settings import Settings
from hpga_mpi.strategy.tasks import Task
from hpga_mpi.strategy.teams import team_of, teammates

TASK = Task(0, 9, "memetic")


def team(islands=3, preset="auto"):
    settings = Settings(seed=1, preset=preset, time_limit=None)
    setup = Setup(settings, [Part.unreduced(adjacency(80, random_edges(80, 0.5)))], plan(1, islands), 1)

    def send(address, migrants):
        nurseries[address.island].take_migrants(migrants, is_breeding=True)

    nurseries = [Nursery(island, setup, send, np.random.default_rng(island)) for island in range(islands)]
    for nursery in nurseries:
        nursery.open(TASK)
    return nurseries


def bear(nursery, seed, work=1000):
    child = Table.of(individual(random_colors(80, 9, seed), 50 - seed))
    nursery.take_child(Report(1, 0, 50 - seed, work, {}, child, Table(), None, rounds=nursery.rounds))


@pytest.mark.parametrize(("preset", "copies"), [("auto", 3), ("paper", 1)])
def test_a_team_holds_one_population(preset, copies):
    nurseries = team(preset=preset)
    bear(nurseries[1], 7)
    held = [saved.individuals.array()[0, COLORS:] for nursery in nurseries for saved in nursery.save()]
    assert len(held) == copies and all((colors == random_colors(80, 9, 7)).all() for colors in held)


def test_a_new_round_spreads_through_the_team():
    first, second, _ = team()
    bear(first, 1, work=10**11)
    bear(first, 2)
    assert first.rounds == second.rounds == 1 and len(second.save()[0].individuals.array()) == 1


def test_the_population_carries_over_to_fewer_colors_and_through_a_checkpoint():
    nursery, (resumed,) = team()[0], team(1)
    for seed in range(12):
        bear(nursery, seed, work=10**6)
    before = nursery.save()[0]
    nursery.open(Task(0, 8, "memetic"))
    resumed.restore(nursery.save())
    after = resumed.save()[0]
    assert after.task.num_colors == 8 and after.memory["millionths"] == pytest.approx(
        before.memory["millionths"], abs=2
    )
    assert resumed.mating(1).parents.array().shape == (2, 80) and after.individuals.array()[:, COLORS:].max() == 7
    for colors in after.individuals.array()[:, COLORS:]:
        elders = before.individuals.array()[:, COLORS:]
        assert any(all(len(set(colors[old == c])) == 1 for c in [np.bincount(old).argmax()]) for old in elders)


@pytest.mark.parametrize("islands", [1, 2, 5, 7, 8, 20, 90])
def test_teams_are_small_and_mutual(islands):
    for island in range(islands):
        same = [other for other in range(islands) if team_of(other, islands) == team_of(island, islands)]
        assert sorted([island, *teammates(island, islands)]) == same and min(islands, 4) <= len(same) <= 7


def test_on_the_virtual_clock_every_slave_has_a_core():
    cluster = VirtualCluster(Settings(graph=str(EXAMPLE), seed=1, colors=25, method="memetic", time_limit=0.25), 12)
    journal = cluster.run()
    assert journal.stop_reason == "time_limit" and all(world.busy_seconds > 0 for world in cluster.worlds)
    assert sum(world.busy_seconds for world in cluster.worlds) > 6 * (journal.seconds() - cluster.start)
