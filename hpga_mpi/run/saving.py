"""When a run's files are written, and in what order."""

from collections.abc import Callable

from hpga_mpi.bounds.base import Bounds
from hpga_mpi.bounds.certificates.rules import RuleCertificate
from hpga_mpi.bounds.plain import PlainBounds
from hpga_mpi.parallel.roles.messages import Saved
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.store import plan_files, records
from hpga_mpi.store.proof_file import Proof
from hpga_mpi.store.run_files import SUMMARY, Store
from hpga_mpi.store.states import pack, to_record

WRITING_PAUSE = 6  # From one writing of the files to the next, in times that it took.


class Saver:
    """However large the files and however slow the disk, most of the time goes to the search."""

    def __init__(
        self, store: Store, book: Rulebook, bounds: PlainBounds, best: Bounds, clock: Callable[[], float]
    ) -> None:
        self._store, self._book, self._bounds, self._best, self._clock = store, book, bounds, best, clock
        self._written_plan: object = self  # Nothing yet, where None would be a failure that was written.
        self._written_proof: Proof | None = None
        self._next_write = 0.0

    @property
    def is_rested(self) -> bool:
        return self._clock() >= self._next_write

    def write(self, record: Callable[[], records.RunRecord]) -> None:
        """The plan and the proof first, so that result.json never claims more than they hold."""
        began, best = self._clock(), self._best
        if best.colors is not self._written_plan:
            self._store.write_coloring({} if best.colors is None else plan_files.plan_files(self._book, best.colors))
            self._written_plan = best.colors
        fixed = None if isinstance(best.certificate, RuleCertificate) else self._bounds.fixed
        proof = Proof(best.certificate, fixed, best.value_certificate)
        if not self._written_proof or any(new is not old for new, old in zip(proof, self._written_proof, strict=True)):
            self._store.write_proof(self._book.graph, proof)
            self._written_proof = proof
        self._store.write_record(record())
        self._next_write = began + WRITING_PAUSE * (self._clock() - began)

    def write_checkpoint(self, record: records.RunRecord, states: list[Saved], trace: records.Trace) -> None:
        checkpoint = records.Checkpoint(
            format_version=records.FORMAT_VERSION,
            record=record,
            colors=pack(self._bounds.colors),
            clique=self._bounds.clique.tolist(),
            states=list(map(to_record, states)),
            trace=trace,
            ruled_colors=None if self._best is self._bounds or self._best.colors is None else pack(self._best.colors),
        )
        self._store.write_checkpoint(checkpoint)

    def write_summary(self, text: str) -> None:
        self._store.write_last({SUMMARY: f"{text}\n".encode(errors="backslashreplace")})

    def write_last(self) -> None:
        if self._best.colors is not None:
            self._store.write_last(plan_files.students_file(self._book, self._best.colors))
