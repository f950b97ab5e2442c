"""The files of a run's folder: writing them in a safe order, and reading them back to resume."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hpga_mpi.formats.color_table import format_coloring
from hpga_mpi.formats.textfile import read_bytes
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.errors import InputError, MachineError
from hpga_mpi.model.graph import Graph
from hpga_mpi.proofs.base import FalseProof
from hpga_mpi.rules.book import Rulebook
from hpga_mpi.store import codec, plan_files
from hpga_mpi.store.folder import make_folder, remove, write_atomically
from hpga_mpi.store.locks import Claim
from hpga_mpi.store.migration import NewerFormat
from hpga_mpi.store.plan_files import COLORING, STUDENTS
from hpga_mpi.store.proof_file import PROOF, Proof, read_proof, write_proof
from hpga_mpi.store.records import Checkpoint, RunRecord

RESULT, TRACE, KEPT_INPUTS = "result.json", "trace.json", "inputs"
PAGES = REPORT, HANDOUT = "report.html", "handout.html"
CHECKPOINTS = ("checkpoint.bin", "checkpoint.previous.bin")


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
    return [RESULT, *CHECKPOINTS, TRACE, PROOF, *plan_files.all_names(), *PAGES]


class Store:
    def __init__(self, path: Path, *, resume: bool, overwrite: bool) -> None:
        self.path = path
        make_folder(path)
        self.lock = Claim(path / ".lock")
        self.holds_run = any((path / name).exists() for name in (RESULT, COLORING, *CHECKPOINTS))
        self._must_clear = overwrite
        self._newest_is_damaged, self._has_students = False, resume and self.holds_run
        if self.holds_run and not (resume or overwrite):
            self.lock.close()
            raise InputError(f"{path} already holds a run. Add --resume or --overwrite, or choose another --output.")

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
        if past.record and not graph.has_digest((stored := past.record.graph).sha256):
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
        names = _replaced_names() if self._must_clear else [STUDENTS] * self._has_students
        stale, self._must_clear = [self.path / name for name in names], False
        if not files:
            remove([*stale, self.path / COLORING] if names[1:] else [])
        for name, data in files.items():
            write_atomically(self.path / name, data, remove_first=stale if name == COLORING else ())

    def write_last(self, files: Mapping[str, bytes]) -> None:
        """Those that are too large to write at each improvement."""
        for name, data in files.items():
            write_atomically(self.path / name, data)
            self._has_students = True

    def would_replace(self, path: Path) -> bool:
        is_here = self.path.resolve() in (path.resolve().parent, path.parent.resolve())
        return is_here and not {path.name, path.resolve().name}.isdisjoint([COLORING, *_replaced_names()])

    def keep(self, path: Path) -> Path:
        """Copy a file to where no run writes."""
        data = path.read_bytes()
        make_folder(folder := self.path / KEPT_INPUTS / hashlib.sha256(data).hexdigest()[:8])
        write_atomically(folder / path.name, data)
        return folder / path.name

    def write_proof(self, graph: Graph, proof: Proof) -> None:
        """Call it before `write_record` too."""
        write_proof(self.path, graph.names, proof)

    def write_record(self, record: RunRecord) -> None:
        write_atomically(self.path / RESULT, codec.encode_json(record))

    def write_checkpoint(self, checkpoint: Checkpoint) -> None:
        newest, previous = (self.path / name for name in CHECKPOINTS)
        keep_old_as = None if self._newest_is_damaged else previous
        write_atomically(newest, codec.encode_checkpoint(checkpoint), keep_old_as=keep_old_as)
        self._newest_is_damaged = False
        write_atomically(self.path / TRACE, codec.encode_json(checkpoint.trace, indent=-1))
