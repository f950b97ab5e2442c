"""Planning the passes of extraction. Each is longer than the last, so that an early stop has a good coloring."""

import math

from hpga_mpi.common.work import NOMINAL_WORK_PER_SECOND
from hpga_mpi.problem.adjacency import MAX_DENSE_VERTICES

FIRST_PASS_SECONDS = 0.4  # The shortest.
PASS_GROWTH = 12  # From one pass to the next, when a time limit fixes the last.
OPEN_PASS_GROWTH = 3  # The same with no limit.
LEAST_REST, REST_PER_DECADE = 600, 100  # The vertices that the memetic search gets in a second, and for ten times more.
LEAST_SET = 7  # Smaller sets must fit together too exactly to be taken one by one.
REST_WORTH = 100  # More time for the rest saves as many colors as more time for this many sets.
STEPS_PER_SET = 2  # Of all slaves together, at least.
FIRST_TURN_SECONDS = 0.2  # The other methods go first, for this long.
LEAST_TURN_SECONDS, TURN_SHARE = 0.6, 0.04  # Their turn before each later pass, and its share of that pass.
CLOSE = 1.02  # A pass that ends within this of the best coloring is followed by a longer one, which gains about that.
HOPELESS = 1.08  # One that ends this far above is the last.
WAIT_AFTER_LOSS = 10  # In between, the other methods first get this many times its length.
REST_BY_SPARSITY = 0.25  # The power by which a sparser graph leaves a larger rest.


def is_promising(num_vertices: int, num_edges: int) -> bool:
    """Whether extraction may beat the memetic search, by the size that sets have in a random graph of this density."""
    if num_vertices <= 2 * LEAST_REST:
        return False
    chance_of_no_edge = 1 - 2 * num_edges / num_vertices**2
    return num_vertices > MAX_DENSE_VERTICES or num_vertices**2 * chance_of_no_edge**LEAST_SET >= 1


def pass_seconds(number: int, seconds_left: float | None, last_seconds: float) -> float:
    """The length of the next pass, so that the last one ends at the limit."""
    shortest = FIRST_PASS_SECONDS * float(OPEN_PASS_GROWTH) ** number
    if seconds_left is None:
        return shortest
    shortest = max(shortest, OPEN_PASS_GROWTH * last_seconds)
    later_passes = max(0, math.floor(math.log(max(1.0, seconds_left / shortest), PASS_GROWTH)))
    return seconds_left / float(PASS_GROWTH) ** later_passes


def step_work(core_seconds: float, num_colors: int, usual_work: int) -> int:
    """A slave's step yields about one set that can be taken, so a short pass over many colors needs short steps."""
    return min(usual_work, int(core_seconds * NOMINAL_WORK_PER_SECOND / (STEPS_PER_SET * num_colors)))


def turn_seconds(next_pass_seconds: float) -> float:
    """However far extraction leads, another method may yet find a hidden coloring."""
    return max(LEAST_TURN_SECONDS, TURN_SHARE * next_pass_seconds)


def wait(reached: int, best: int, last_seconds: float) -> float:
    """How much longer the other methods go on, after a pass that reached so many colors."""
    if reached <= round(CLOSE * best):  # Without rounding, nothing but a tie would be close below 50 colors.
        return 0.0
    return WAIT_AFTER_LOSS * last_seconds if reached <= HOPELESS * best else math.inf


def rest_size(core_seconds: float, density: float) -> int:
    """Longer searches can take more vertices. So can those on a sparser graph, which needs fewer colors."""
    size = LEAST_REST + REST_PER_DECADE * math.log10(max(1.0, core_seconds))
    return int(size * min(2.0, max(1.0, 0.5 / max(density, 1e-9)) ** REST_BY_SPARSITY))


def rest_share(num_sets: float) -> float:
    """Of a pass's time."""
    return REST_WORTH / (REST_WORTH + num_sets)
