"""proof.json: a certificate under the user's labels. A SAT proof is a file beside it."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np

from hpga_mpi.bounds.certificates.base import Certificate, FalseProof, require
from hpga_mpi.bounds.certificates.checking import AnyCertificate
from hpga_mpi.bounds.certificates.rules import ValueCertificate
from hpga_mpi.bounds.certificates.sat import MOST_PROOF_BYTES
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.entries import MAX_COLOR
from hpga_mpi.problem.labels import Labels, StoredLabel
from hpga_mpi.store.ledger import Ledger
from hpga_mpi.store.migration import NewerFormat, upgrade
from hpga_mpi.store.records import FORMAT_VERSION, ProofHeading

PROOF, REFUTATIONS = "proof.json", "proof-*.drat"


class Proof(NamedTuple):
    certificate: Certificate
    fixed: Ints | None  # The colors that it takes as given.
    of_value: ValueCertificate | None = None


def write_proof(ledger: Ledger, labels: Labels, proof: Proof) -> None:
    """The files beside it have names of their own, so that a kill in between leaves the older proof whole."""
    fields = _write_part(ledger, labels, proof.certificate, str(proof.certificate.lower_bound))
    if proof.of_value:
        fields["objective"] = _write_part(
            ledger, labels, proof.of_value, f"value-{proof.of_value.value:.17g}".replace("+", "")
        )
    if proof.fixed is not None:
        held = np.flatnonzero(proof.fixed >= 0)
        fields["fixed"] = list(zip(labels.for_json(held.tolist()), proof.fixed[held].tolist(), strict=True))
    ledger.write(PROOF, msgspec.json.encode(fields) + b"\n")
    current = (fields.get("file"), fields.get("objective", {}).get("file"))
    ledger.remove(path.name for path in ledger.folder.glob(REFUTATIONS) if path.name not in current)


def _write_part(ledger: Ledger, labels: Labels, certificate: Certificate, mark: str) -> dict[str, Any]:
    beside = {}
    if hasattr(certificate, "refutation"):
        beside = {"file": f"proof-{mark}.drat"}
        ledger.write(beside["file"], certificate.refutation)
        certificate = msgspec.structs.replace(certificate, refutation=b"")
    vertices = labels.for_json(certificate.vertices)
    return {"format_version": FORMAT_VERSION, **msgspec.to_builtins(certificate), "vertices": vertices, **beside}


def read_proof(path: Path, labels: Labels) -> Proof:
    """Raises `InputError` if it is no proof at all, and `FalseProof` if it is none for this graph. Checks no more."""
    try:
        heading, certificate = _read_part(path, labels, msgspec.json.decode(_read(path).decode("utf-8-sig")))
        of_value = _read_part(path, labels, heading.objective)[1] if heading.objective else None
    except NewerFormat:
        raise InputError(f"{path} was written by a newer hpga-mpi. Upgrade to check it.") from None
    except (OSError, ValueError, RecursionError, msgspec.MsgspecError) as error:
        reason = getattr(error, "strerror", None) or str(error)[:200]
        raise InputError(f"{path} is not a proof: {reason}. Name the proof.json in a run's folder.") from None
    if of_value is not None and not isinstance(of_value, ValueCertificate):
        raise FalseProof("its part for the objective bounds no value")
    fixed = None
    if heading.fixed:
        require(all(0 <= color < MAX_COLOR for _, color in heading.fixed), "a fixed color is out of range")
        fixed = np.full(len(labels), -1, np.int32)
        fixed[[_find(labels, label) for label, _ in heading.fixed]] = [color for _, color in heading.fixed]
    return Proof(certificate, fixed, of_value)


def _read_part(path: Path, labels: Labels, fields: Any) -> tuple[ProofHeading, Certificate]:
    heading = upgrade(fields, ProofHeading)
    certificate: Certificate = msgspec.convert({**fields, "vertices": [], "refutation": b""}, AnyCertificate)
    changes: dict[str, Any] = {"vertices": [_find(labels, label) for label in heading.vertices]}
    if hasattr(certificate, "refutation"):
        require(re.fullmatch(r"\w[\w.-]{0,99}", heading.file), "it does not name a file beside it")
        try:
            changes["refutation"] = _read(path.with_name(heading.file))
        except (OSError, ValueError) as error:
            raise FalseProof(f"{heading.file} cannot be read: {getattr(error, 'strerror', error)}") from None
    return heading, msgspec.structs.replace(certificate, **changes)


def _read(path: Path) -> bytes:
    if path.stat().st_size > MOST_PROOF_BYTES or not path.is_file():
        raise ValueError(f"it is no plain file, or over the limit of {MOST_PROOF_BYTES:,} bytes")
    return path.read_bytes()


def _find(labels: Labels, label: StoredLabel) -> int:
    vertex = labels.find(label)
    if vertex is None:
        raise FalseProof(f"{quote(label)} is not a vertex of the graph")
    return vertex
