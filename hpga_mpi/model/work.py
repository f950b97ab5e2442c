"""Work is the unit of all budgets. It models nanoseconds, so that a run on one process repeats exactly."""

STEP_WORK = 3_000_000  # What a search or prover does before its rank reads its mail again.
