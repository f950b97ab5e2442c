"""The best plan that keeps the rules, and its bounds."""

import math
from collections.abc import Iterator

from hpga_mpi.bounds.base import Bounds
from hpga_mpi.bounds.certificates.base import Certificate, require
from hpga_mpi.bounds.certificates.checking import check_in_steps
from hpga_mpi.bounds.certificates.rules import Rivals, RuleCertificate, ValueCertificate
from hpga_mpi.bounds.certificates.simple import Clique, Fixed
from hpga_mpi.bounds.plain import PlainBounds
from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.recolor import compact, count_colors
from hpga_mpi.problem.rules.book import Rulebook


class ConstrainedBounds(Bounds):
    """It stands beside the bounds of plain coloring, whose lower bound holds here too unless neighbors may clash."""

    def __init__(self, book: Rulebook, plain: PlainBounds, most_colors: int | None) -> None:
        self.book, self.rules, self.plain = book, book.compiled, plain
        self.most_colors = most_colors or self.rules.enough_colors  # A coloring with more does not count.
        self.classes_needed = 0  # Different colors, by a clique under the rules.
        self.colors, self.num_colors, self.value, self.values = None, 0, math.inf, {}
        self.own_certificate: Certificate = Clique(lower_bound=0, vertices=[])
        self._least_values: dict[int, float] = {}

    @property
    def colors_to_try(self) -> int:
        """The most that count, or fewer if a search could not hold that many."""
        return self.most_colors if self.rules.cost else min(self.most_colors, MOST_COLORS + self.rules.num_slots)

    @property
    def certificate(self) -> Certificate:
        if self.own_certificate.lower_bound > self.most_colors:
            return self.own_certificate
        return max(self.plain.certificate, self.own_certificate, key=lambda each: each.lower_bound)

    @property
    def fewest_colors(self) -> int:
        """That a coloring can have here, with clashes if they are permitted."""
        return max(self.own_certificate.lower_bound, 0 if self.rules.permits_clashes else self.plain.lower)

    @property
    def is_impossible(self) -> bool:
        return self.fewest_colors > self.most_colors

    @property
    def has_clashes(self) -> bool:
        return bool(self.book.objective and self.book.objective.has_clashes(self.values))

    @property
    def starts(self) -> list[Ints]:
        """Colorings that a search may begin from: the best plain one, the earlier one, and last the best plan's."""
        starts = [None if self.rules.needs else self.plain.colors, self.book.start, self.colors]
        return [colors[: self.rules.num_slots] for colors in starts if colors is not None]

    @property
    def least_value(self) -> float:
        if not (objective := self.book.objective):
            return self.lower
        # A high fixed color raises the plain bound, but takes only one class.
        lower = len(self.plain.clique) if isinstance(self.plain.certificate, Fixed) else self.plain.lower
        if (lower := max(lower, self.classes_needed)) not in self._least_values:
            self._least_values[lower] = objective.bound(lower)
        if objective.num_colors == 1 and self.colors is not None and not self.rules.rooms:
            return self.value
        return max(self._least_values[lower], self.value_certificate.value if self.value_certificate else 0.0)

    def reason_to_stop(self, settings: CommonSettings) -> str | None:
        if self.is_impossible:
            return "infeasible"
        if self.colors is None or self.rules.cost:
            return "optimal" if self.is_lowest else None
        return super().reason_to_stop(settings)

    def adopt_in_steps(self, certificate: Certificate) -> Iterator[None]:
        if not isinstance(certificate, RuleCertificate):
            yield from self.plain.adopt_in_steps(certificate)
            return
        if self._shows_more(certificate):
            yield from check_in_steps(certificate, self.rules.apart, None, self.rules)
        if not self._shows_more(certificate):
            return
        if isinstance(certificate, ValueCertificate):
            require(certificate.value <= self.value, "its bound is above a coloring")
            self.value_certificate = certificate
        else:
            require(self.colors is None or certificate.lower_bound <= self.num_colors, "its bound is above a coloring")
            self.own_certificate = max(self.own_certificate, certificate, key=lambda each: each.lower_bound)
            if isinstance(certificate, Rivals) and not self.rules.permits_clashes:
                self.classes_needed = max(self.classes_needed, len(certificate.vertices))

    def consider(self, plan: Ints) -> bool:
        return self.book.is_kept_by(plan) and self._keep_if_better(plan)

    def offer(self, plan: Ints) -> bool:
        """The same for one that must keep them."""
        if not self.book.is_kept_by(plan):
            raise AssertionError("a coloring that breaks a rule was found and refused")
        return self._keep_if_better(plan)

    def _shows_more(self, certificate: Certificate) -> bool:
        if isinstance(certificate, ValueCertificate):
            return certificate.value > self.least_value
        is_larger_clique = isinstance(certificate, Rivals) and len(certificate.vertices) > self.classes_needed
        return is_larger_clique or certificate.lower_bound > self.own_certificate.lower_bound

    def _keep_if_better(self, plan: Ints) -> bool:
        if not self.rules.keeps_numbers and not (self.rules.equitable and self.rules.cost):
            plan = compact(plan)
        coloring, objective = self.book.coloring(plan), self.book.objective
        if count_colors(coloring.colors) > self.most_colors:
            return False
        values = objective.values(coloring) if objective else {}
        if is_better := (value := objective.total(values) if objective else coloring.num_colors) < self.value:
            self.colors, self.num_colors, self.value, self.values = plan, count_colors(coloring.colors), value, values
        return is_better
