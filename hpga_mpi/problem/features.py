"""What a problem may hold beyond its graph. A search or a prover runs only on a problem whose features it handles."""

from enum import Flag, auto


class Feature(Flag):
    """Each value's `name` is how a refusal speaks of it."""

    NONE = 0  # Plain coloring.
    COLOR_LIMIT = auto()  # Under any rule, `--colors` and a palette are a limit, and no mere target.
    ALLOWED_COLORS = auto()
    CAPACITY = auto()
    EQUITY = auto()
    PAIR_RULES = auto()
    FORBIDDEN_PAIRS = auto()
    OVERLAPPING_PERIODS = auto()
    DEMANDS = auto()
    ROOMS = auto()
    COUNTS = auto()  # A `Constraint` that annealing keeps by counting what breaks it.
    RECOVERY = auto()  # A matrix's entries must be readable from its products.
    SHOTS = auto()
    PERMITTED_CLASHES = auto()
    OBJECTIVE = auto()
    EDGE_COSTS = auto()
    LOAD_COSTS = auto()


# A search for a first plan may ignore the costs. What is settled, annealing adds to its colorings afterwards.
COSTS = Feature.OBJECTIVE | Feature.EDGE_COSTS | Feature.LOAD_COSTS | Feature.PERMITTED_CLASHES
SETTLED = Feature.ROOMS | Feature.OVERLAPPING_PERIODS | Feature.COUNTS
LISTS = Feature.COLOR_LIMIT | Feature.ALLOWED_COLORS
LOADS = Feature.CAPACITY | Feature.EQUITY
PAIRS = Feature.PAIR_RULES | Feature.FORBIDDEN_PAIRS
ALONE = Feature.SHOTS | Feature.RECOVERY  # Each has a search of its own, and is no timetable.
