"""How much work is done between two decisions."""

# Work models nanoseconds. A slave reads its mail after each step, and a master reports after each slice.
STEP_WORK = 3_000_000
SHORTEST_SLICE = 12_000_000
LONGEST_SLICE = 250_000_000
SLICE_PER_ISLAND = 500_000  # So that all islands together send about 2000 statuses a second at most.


def slice_work(work_so_far: int, islands: int) -> int:
    """Short at first, so that every method is soon tried, and longer as the run goes on."""
    return max(min(max(work_so_far // 100, SHORTEST_SLICE), LONGEST_SLICE), islands * SLICE_PER_ISLAND)
