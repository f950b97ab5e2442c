"""Islands that share one population."""

TEAM_ISLANDS = 5  # Every master of a team hears from all the others, so more would crowd them.
ROUND_LENGTHS = (1.0, 0.6, 0.8, 2.0)  # Of the teams in turn.


def team_of(island: int, islands: int) -> int:
    return island * max(1, round(islands / TEAM_ISLANDS)) // islands


def teammates(island: int, islands: int) -> list[int]:
    """The other islands of its team."""
    nearby = range(max(0, island - 2 * TEAM_ISLANDS), min(islands, island + 2 * TEAM_ISLANDS))
    return [other for other in nearby if other != island and team_of(other, islands) == team_of(island, islands)]


def patience_of(team: int) -> float:
    """The length of its rounds, against the first team's. They are staggered, since the first to succeed counts."""
    return ROUND_LENGTHS[team % len(ROUND_LENGTHS)]


def depth_of(team: int) -> int:
    """How many colors lower than the first a team aims."""
    return team % 4 // 2 + (team % 8 == 7)
