"""The best answer to a problem and its lower bound, as the run sees them. Nothing enters without being checked."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator

from hpga_mpi.bounds.certificates.base import Certificate
from hpga_mpi.bounds.certificates.rules import ValueCertificate
from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.problem.adjacency import Ints


class Bounds(ABC):
    """Attributes:
    colors: The best plan, or None while none keeps the rules.
    value: Its objective, or else its number of colors.
    values: Each term's own.
    value_certificate: For the objective's bound, as `certificate` is for that of the colors.
    """

    colors: Ints | None
    num_colors: int
    value: float
    values: dict[str, float]
    value_certificate: ValueCertificate | None = None

    @property
    @abstractmethod
    def certificate(self) -> Certificate: ...

    @property
    def lower(self) -> int:
        return self.certificate.lower_bound

    @property
    def least_value(self) -> float:
        return self.lower

    @property
    def is_lowest(self) -> bool:
        return self.colors is not None and self.value <= self.least_value

    @property
    def has_clashes(self) -> bool:
        return False

    @abstractmethod
    def consider(self, plan: Ints) -> bool:
        """Keep a plan if it is legal and better, and say so."""

    @abstractmethod
    def adopt_in_steps(self, certificate: Certificate) -> Iterator[None]:
        """Keep a certificate if it shows more, once it has passed. Raises `FalseProof`."""

    def adopt(self, certificate: Certificate) -> None:
        deque(self.adopt_in_steps(certificate), 0)

    def reason_to_stop(self, settings: CommonSettings) -> str | None:
        if settings.colors and settings.colors < self.lower:
            return "infeasible"
        if self.num_colors == self.lower:
            return "optimal"
        return "target" if self.num_colors <= max(settings.colors or 0, settings.stop_at or 0) else None
