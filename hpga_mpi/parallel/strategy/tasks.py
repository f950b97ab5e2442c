"""What a policy is told, and what it answers."""

from typing import NamedTuple

from msgspec import Struct

Lessons = dict[str, dict[str, float]]  # What a policy has learned, as a checkpoint keeps it.


class Target(NamedTuple):
    """The part that needs the most colors, how many it has now, and the lower bound."""

    part: int
    best: int
    lower: int
    num_vertices: int = 0
    num_edges: int = 0
    has_lists: bool = True
    is_greedy: bool = True  # Whether the best coloring is still one of the first colorings.


class Outcome(NamedTuple):
    """What a slice of work on a task came to."""

    rating: int | None  # Conflicts or uncolored vertices, one color below the best. None if it cannot tell yet.
    work: int
    rounds: int = 0  # Finished so far, by a method that works in rounds.


class Task(Struct, frozen=True):
    """What an island is to search for, and how. A probe aims well below the best coloring."""

    part: int
    num_colors: int
    method: str
    form: int = 0
    probe: str = ""  # The kind, if it is one.
    from_scratch: bool = False  # Whether to ignore the best coloring known.


class IslandProgress(NamedTuple):
    """How an island's task stands, for those who watch."""

    island: int
    task: Task
    score: int
    generation: int
    records: list[tuple[int, int]]  # Each new lowest score of the task, with the island's generation.
