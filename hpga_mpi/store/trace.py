"""Recording what the plots need, in bounded space."""

from hpga_mpi.parallel.strategy.tasks import IslandProgress, Task
from hpga_mpi.store.records import Trace

MOST_TASKS = 8000
MOST_SCORES = 4000
MOST_ISLANDS = 32
DRAWABLE_VERTICES, DRAWABLE_EDGES = 200, 3000


class Tracer:
    def __init__(self, data: Trace) -> None:
        self.data = data
        self._first_generation = data.generations
        self._last_entry: dict[int, float] = {}
        self._current: dict[int, Task] = {}
        self._recorded: dict[int, Task] = {}

    def note_task(self, seconds: float, island: int, task: Task) -> None:
        if island < MOST_ISLANDS:
            self._current[island] = task
            self._sample(seconds, island)

    def note_progress(self, seconds: float, progress: IslandProgress) -> None:
        if progress.island in self._current:
            self._sample(seconds, progress.island)
        if progress.island == 0:
            data, k = self.data, progress.task.num_colors
            data.generations = self._first_generation + progress.generation
            data.scores += [(self._first_generation + at, k, score) for at, score in progress.records]
            if len(data.scores) > MOST_SCORES:
                data.scores = data.scores[::-2][::-1]

    def _sample(self, seconds: float, island: int) -> None:
        data, task = self.data, self._current[island]
        if task == self._recorded.get(island) or seconds < self._last_entry.get(island, -1e18) + data.task_spacing:
            return
        self._recorded[island], self._last_entry[island] = task, seconds
        data.tasks.append((round(seconds, 4), island, task.num_colors, task.method))
        if len(data.tasks) > MOST_TASKS:
            self._thin(seconds)

    def _thin(self, seconds: float) -> None:
        """Keep each island's last entry in each of a fixed number of intervals."""
        data = self.data
        data.task_spacing = max(2 * data.task_spacing, 2 * seconds * len(self._current) / MOST_TASKS, 1e-4)
        kept = {(entry[1], int(entry[0] / data.task_spacing)): entry for entry in data.tasks}
        data.tasks = sorted(kept.values())
