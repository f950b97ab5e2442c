"""The best coloring that keeps the rules, and its bounds. Nothing enters here without being checked."""

from __future__ import annotations

import math

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.recolor import compact, count_colors
from hpga_mpi.model.rules import Rules
from hpga_mpi.presolve.bounds import Bounds
from hpga_mpi.proofs.base import Certificate, require
from hpga_mpi.proofs.checking import check
from hpga_mpi.proofs.simple import Clique


class RuledBounds:
    """It stands beside the bounds of plain coloring, whose lower bound holds here too unless neighbors may clash."""

    def __init__(self, rules: Rules, plain: Bounds, most_colors: int | None) -> None:
        self.rules, self.plain = rules, plain
        self.most_colors = most_colors or rules.enough_colors  # A coloring with more does not count.
        self.colors: Ints | None = None
        self.value = math.inf  # The objective's, or else the number of colors.
        self.own_certificate: Certificate = Clique(lower_bound=0, vertices=[])
        self._is_exhausted = False
        self._least_values: dict[int, float] = {}

    @property
    def num_colors(self) -> int:
        return 0 if self.colors is None else count_colors(self.colors)

    @property
    def certificate(self) -> Certificate:
        if self.own_certificate.lower_bound > self.most_colors:
            return self.own_certificate
        return max(self.plain.certificate, self.own_certificate, key=lambda each: each.lower_bound)

    @property
    def lower(self) -> int:
        return self.certificate.lower_bound

    @property
    def fewest_colors(self) -> int:
        """That a coloring can have here, with clashes if they are permitted."""
        return max(self.own_certificate.lower_bound, 0 if self.rules.permits_clashes else self.plain.lower)

    @property
    def is_impossible(self) -> bool:
        return self.fewest_colors > self.most_colors

    @property
    def has_clashes(self) -> bool:
        return self.rules.permits_clashes and self.colors is not None and self.value > 0

    @property
    def least_value(self) -> float:
        if not (objective := self.rules.objective):
            return self.lower
        if (lower := self.plain.lower) not in self._least_values:
            self._least_values[lower] = objective.least_value(self.rules.sizes, lower)
        is_only_one = objective.num_colors == 1 and self.colors is not None
        return self.value if self._is_exhausted or is_only_one else self._least_values[lower]

    @property
    def is_lowest(self) -> bool:
        return self.colors is not None and self.value <= self.least_value

    def adopt(self, certificate: Certificate) -> None:
        """Keep a certificate of the rules if it shows more, once it has passed. Raises `FalseProof`."""
        if certificate.lower_bound > self.own_certificate.lower_bound:
            check(certificate, self.rules.apart, None, self.rules)
            require(self.colors is None or certificate.lower_bound <= self.num_colors, "its bound is above a coloring")
            self.own_certificate = certificate

    def consider(self, colors: Ints) -> bool:
        """Keep a coloring if it keeps the rules and is better, and say so."""
        if not self.rules.are_kept_by(colors) or count_colors(colors) > self.most_colors:
            return False
        colors = colors if self.rules.keeps_numbers else compact(colors)
        value = self.rules.value(colors) if self.rules.objective else count_colors(colors)
        if value >= self.value:
            return False
        self.colors, self.value = colors, value
        return True

    def offer(self, colors: Ints, *, is_lowest: bool = False) -> bool:
        """The same for one that must keep them. `is_lowest` says that all others were tried."""
        is_better = self.consider(colors)
        if not is_better and not self.rules.are_kept_by(colors):
            raise AssertionError("a coloring that breaks a rule was found and refused")
        self._is_exhausted |= is_lowest
        return is_better
