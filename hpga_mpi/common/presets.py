"""What `--preset` stands for. Other code asks for these choices, and never for the preset's name."""

from typing import NamedTuple


class Preset(NamedTuple):
    activities: tuple[str, ...] | None = None  # None for all that suit the problem.
    start: str = "best"  # The first coloring, unless `start` names one.
    method: str | None = None  # The search, unless `method` names one.
    reduces: bool = True  # Whether presolve looks for bounds, and cuts the graph into cores and components.
    uses_portfolio: bool = True  # Otherwise each island holds one number of colors, as in Algorithm 2.
    reuses_colorings: bool = True  # Whether searches start from the best coloring, and their finds are shrunk.
    forms_teams: bool = True  # Whether islands share a population.
    takes_rules: bool = True


PRESETS = {
    "auto": Preset(),
    "paper": Preset(
        activities=("descent", "generations", "population", "extraction"),
        start="estimator",
        method="genetic",
        reduces=False,
        uses_portfolio=False,
        reuses_colorings=False,
        forms_teams=False,
        takes_rules=False,
    ),
}
