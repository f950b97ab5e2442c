"""Where a run's time went, and how near its searches came. The sums run on across resumes."""

from hpga_mpi.parallel.roles.messages import Account
from hpga_mpi.parallel.strategy.tasks import IslandProgress
from hpga_mpi.store.records import MethodRecord, MissRecord, RoleRecord, RunRecord


class Accounts:
    def __init__(self, past: RunRecord | None) -> None:
        self.methods: dict[str, MethodRecord] = past.methods if past else {}
        self.provers: dict[str, float] = past.provers if past else {}
        self.roles: dict[str, RoleRecord] = past.roles if past else {}
        self.num_parts = 0  # Of the problem. Those that an activity adds say nothing of the whole graph's colors.
        self.latest: IslandProgress | None = None
        self._misses = {miss.num_colors: miss for miss in [past and past.closest_miss] if miss}

    @property
    def iterations(self) -> int:
        return sum(method.iterations for method in self.methods.values())

    def add(self, account: Account) -> None:
        for name, effort in account.efforts.items():
            method = self.methods.setdefault(name, MethodRecord())
            method.generations += effort.generations
            method.iterations += effort.iterations
            method.seconds += effort.seconds
        for name, spent in account.times.items():
            role = self.roles.setdefault(name, RoleRecord())
            role.work += spent.work
            role.messages += spent.messages
            role.idle += spent.idle

    def add_proving(self, prover: str, seconds: float) -> None:
        self.provers[prover] = self.provers.get(prover, 0.0) + seconds

    def note_progress(self, progress: IslandProgress) -> None:
        task = progress.task
        if task.probe or task.part >= self.num_parts:
            return
        self.latest, known = progress, self._misses.get(task.num_colors)
        if progress.score and (known is None or progress.score < known.score):
            self._misses[task.num_colors] = MissRecord(task.num_colors, progress.score, task.method)

    def closest_miss(self, best: int) -> MissRecord | None:
        """At the most colors that were tried below the best coloring's."""
        return self._misses.get(max((k for k in self._misses if k < best), default=0))
