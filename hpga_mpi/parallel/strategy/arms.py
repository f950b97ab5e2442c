"""The record of each form of each method, and the weight that it earns in the portfolio."""

from dataclasses import dataclass

from hpga_mpi.parallel.strategy.tasks import Outcome
from hpga_mpi.search.registry import method_named

TRIAL_WORK = 40_000_000  # An arm is on trial at each number of colors until it has had about this much.
ROUND_TRIAL_WORK = 1_000_000_000  # The same for a method that works in rounds.
TRIAL_WEIGHT = 0.15  # What a trial adds to an arm's weight. The arm that comes closest has about 1.
FAVORITE_WEIGHT = 0.7  # The least that an arm keeps of a prior above 1.
FLOOR_WEIGHT = 0.01  # So that no arm starves.
WIN_WEIGHT = 3.0  # Shared among the arms by the colorings that they have won.
OPENING_WORK = 1_000_000_000  # The work without a gain after which the methods that open late are tried.
LATE_TRIAL_WORK, LATE_WEIGHT = 5_000_000_000, 1.0  # Their trial's length, and its weight.
LEAST_FRESHNESS = 0.1  # The part of its weight that an arm keeps, however long its score has stood still.
SCORE_GAIN = 0.2  # How fast an arm's score follows a worse one.


@dataclass
class Arm:
    """One form of one method, and its record one color below the best."""

    method: str
    form: int
    prior: float = 1.0
    score: float | None = None  # Smoothed.
    lowest: float = float("inf")
    work: int = 0
    work_to_lowest: int = 0
    wins: float = 0.0  # The work that its improvements took. Later ones crowd out earlier ones.
    has_scouted: bool = False  # Whether it has finished a round.

    @property
    def name(self) -> str:
        return f"{self.method}/{self.form}"

    @property
    def works_in_rounds(self) -> bool:
        return method_named(self.method).works_in_rounds

    def observe(self, outcome: Outcome) -> None:
        self.work += outcome.work
        self.has_scouted |= outcome.rounds > 0
        if (score := outcome.rating) is None:
            return
        previous = score if self.score is None or self.lowest == float("inf") else self.score
        self.score = min(score, (1 - SCORE_GAIN) * previous + SCORE_GAIN * score)
        if score < self.lowest:
            self.lowest, self.work_to_lowest = score, self.work

    def weight(self, best_score: float, all_wins: float, work_in_vain: int) -> float:
        """`work_in_vain` is what all arms have spent since the last better coloring."""
        weight = self._earned_weight(best_score, all_wins)
        if not method_named(self.method).opens_late:
            return weight
        if not (self.prior and (self.wins or work_in_vain > OPENING_WORK)):
            return 0.0
        # Its score says nothing until it has settled, and it wins by lasting, long after that score has stood still.
        closeness = 1.0 if self.score is None else (best_score + 2) / (self.score + 2)
        return weight + LATE_WEIGHT * max(closeness**2, 1 - self.work / LATE_TRIAL_WORK)

    def _earned_weight(self, best_score: float, all_wins: float) -> float:
        closeness = 1.0 if self.score is None else (best_score + 2) / (self.score + 2)
        patience = ROUND_TRIAL_WORK if self.works_in_rounds else TRIAL_WORK
        freshness = (self.work_to_lowest + patience) / (self.work + patience)
        trial = TRIAL_WEIGHT * TRIAL_WORK / (TRIAL_WORK + self.work)
        # A round starts from scratch, while the others start a few conflicts from the best coloring.
        merit = max(1.0, self.prior * closeness**2) * closeness ** (1.5 if self.works_in_rounds else 3)
        merit *= max(LEAST_FRESHNESS, freshness) * (min(1.0, self.prior) if self.score is None else 1.0)
        # A favorite's score need not be comparable, and it may stand still for long before a win.
        merit = max(merit, FAVORITE_WEIGHT * self.prior * (self.prior > 1 and not self.works_in_rounds))
        return (
            merit + WIN_WEIGHT * self.wins / all_wins + min(1.0, self.prior) * trial + FLOOR_WEIGHT * (self.prior > 0)
        )
