"""The files of a run's folder: writing them in a safe order, and reading them back to resume."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hpga_mpi.bounds.certificates.base import FalseProof
from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.reading.csv_output import format_coloring
from hpga_mpi.reading.textfile import read_bytes
from hpga_mpi.store import codec, plan_files
from hpga_mpi.store.digests import is_of_graph
from hpga_mpi.store.folder import make_folder
from hpga_mpi.store.ledger import Ledger
from hpga_mpi.store.locks import Claim
from hpga_mpi.store.migration import NewerFormat
from hpga_mpi.store.plan_files import COLORING, STUDENTS
from hpga_mpi.store.proof_file import PROOF, Proof, read_proof, write_proof
from hpga_mpi.store.records import Checkpoint, RunRecord

RESULT, TRACE = "result.json", "trace.json"
CHECKPOINTS = ("checkpoint.bin", "checkpoint.previous.bin")


SUMMARY = "summary.txt"


@dataclass
class Past:
    """What could be read of the run before."""

    record: RunRecord | None = None
    checkpoint: Checkpoint | None = None
    colorings: list[Ints] = field(default_factory=list)  # Not yet checked.
    proof: Proof | None = None  # Not yet checked.
    warnings: list[str] = field(default_factory=list)


def read_record(folder: Path) -> RunRecord:
    try:
        record = codec.decode_run(read_bytes(folder / RESULT))
    except NewerFormat:
        raise InputError(f"{folder} was written by a newer hpga-mpi. Upgrade to open it.") from None
    if record is None:
        raise InputError(f"{folder / RESULT} is damaged. Run again with --resume to write it anew.")
    return record


def _replaced_names() -> list[str]:
    return [RESULT, SUMMARY, *CHECKPOINTS, TRACE, PROOF, *plan_files.all_names()]


class Store:
    def __init__(self, path: Path, book: Rulebook, *, resume: bool, overwrite: bool) -> None:
        self.path = path
        make_folder(path)
        self.lock = Claim(path / ".lock")
        self._must_clear, self._newest_is_damaged = overwrite, False
        try:
            self.ledger = Ledger(path)
            self.holds_run = any(map(self.ledger.owns, (RESULT, COLORING, *CHECKPOINTS)))
            if self.holds_run and not (resume or overwrite):
                raise InputError(
                    f"{path} already holds a run. Add --resume or --overwrite, or choose another --output."
                )
            self.ledger.claim([RESULT, SUMMARY, *CHECKPOINTS, TRACE, PROOF, *plan_files.names_for(book)])
        except InputError:
            self.lock.close()
            raise

    def read_past(self, book: Rulebook) -> Past:
        past, graph = Past(), book.graph
        try:
            for name in CHECKPOINTS:
                if past.checkpoint is None and (data := self._read(name)) is not None:
                    past.checkpoint = codec.decode_checkpoint(data)
                    if past.checkpoint is None:
                        self._newest_is_damaged = True
                        past.warnings.append(f"{self.path / name} is damaged; resuming from the last good state")
            past.record = codec.decode_run(self._read(RESULT) or b"")
        except NewerFormat:
            raise InputError(f"{self.path} was written by a newer hpga-mpi. Upgrade to resume it.") from None
        if past.checkpoint:
            matrices = filter(None, [past.checkpoint.colors, past.checkpoint.ruled_colors])
            past.colorings += [np.frombuffer(matrix.data, "<i4").astype(np.int32) for matrix in matrices]
            # result.json is usually newer, but only the checkpoint has a digest to vouch for it.
            vouched = past.checkpoint.record
            if past.record is None or past.record.graph.sha256 != vouched.graph.sha256:
                past.record = vouched
            past.record = max(past.record, vouched, key=lambda record: record.seconds)
        if past.record and not is_of_graph((stored := past.record.graph).sha256, graph):
            raise InputError(
                f"{self.path} holds a run on a different graph ({stored.name}: {stored.vertices} vertices, "
                f"{stored.edges} edges). Choose another --output, or replace it with --overwrite."
            )
        past.colorings += self._read_colorings(book)
        if (self.path / PROOF).exists():
            try:
                past.proof = read_proof(self.path / PROOF, graph.names)
            except (InputError, FalseProof):
                past.warnings.append(f"{self.path / PROOF} is damaged; its bound must be proven again")
        return past

    def _read_colorings(self, book: Rulebook) -> Iterator[Ints]:
        """By row, as it was written; and by label if it was since sorted or saved again."""
        if (data := self._read(COLORING)) is None:
            return
        by_row = np.array(re.findall(rb",(\d{1,10})\n", data), np.int64).astype(np.int32)
        if not any(book.columns[1:]) and len(by_row) == book.graph.num_vertices and by_row.min(initial=0) >= 0:
            yield by_row
            if data == format_coloring(book.graph.names, by_row):
                return
        try:
            yield plan_files.read_plan(self.path / COLORING, book)[0]
        except InputError:
            return

    def _read(self, name: str) -> bytes | None:
        try:
            return (self.path / name).read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise MachineError(f"cannot read {self.path / name}: {error.strerror}. Check its permissions.") from None

    def write_coloring(self, files: Mapping[str, bytes]) -> None:
        """coloring.csv and the files beside it, or none. Call it before `write_record`, which must not claim more."""
        # A replaced run stays until its successor has something to show.
        stale, self._must_clear = _replaced_names() if self._must_clear else [STUDENTS, SUMMARY], False
        self.ledger.remove_pages()
        if not files:
            self.ledger.remove([*stale, COLORING] if RESULT in stale else stale)
        for name, data in files.items():
            self.ledger.write(name, data, remove_first=stale if name == COLORING else ())

    def write_last(self, files: Mapping[str, bytes]) -> None:
        """Those that are too large to write at each improvement."""
        for name, data in files.items():
            self.ledger.write(name, data)

    def would_replace(self, path: Path) -> bool:
        is_here = self.path.resolve() in (path.resolve().parent, path.parent.resolve())
        names = {path.name, path.resolve().name}.intersection([COLORING, *_replaced_names()])
        return is_here and any(map(self.ledger.owns, names))

    def write_proof(self, graph: Graph, proof: Proof) -> None:
        """Call it before `write_record` too."""
        write_proof(self.ledger, graph.names, proof)

    def write_record(self, record: RunRecord) -> None:
        self.ledger.remove_pages()
        self.ledger.write(RESULT, codec.encode_json(record))

    def write_checkpoint(self, checkpoint: Checkpoint) -> None:
        newest, previous = CHECKPOINTS
        self.ledger.write(
            newest, codec.encode_checkpoint(checkpoint), keep_old_as="" if self._newest_is_damaged else previous
        )
        self._newest_is_damaged = False
        self.ledger.write(TRACE, codec.encode_json(checkpoint.trace, indent=-1))
