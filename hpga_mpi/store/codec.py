"""Records as bytes. Decoding gives None for what is damaged, and raises `NewerFormat`."""

import hashlib
from typing import TypeVar

import msgspec
from msgspec import Struct

from hpga_mpi.store.migration import upgrade
from hpga_mpi.store.records import Checkpoint, RunRecord

R = TypeVar("R", bound=Struct)
_CHECKPOINT_MAGIC = b"hpga-mpi checkpoint\n"


def encode_json(record: Struct, *, indent: int = 2) -> bytes:
    return msgspec.json.format(msgspec.json.encode(record), indent=indent) + b"\n"


def decode_json(data: bytes, kind: type[R]) -> R | None:
    try:
        return upgrade(msgspec.json.decode(data), kind)
    except (msgspec.MsgspecError, ValueError, RecursionError):
        return None


def decode_run(data: bytes) -> RunRecord | None:
    return decode_json(data, RunRecord)


def encode_checkpoint(checkpoint: Checkpoint) -> bytes:
    body = msgspec.msgpack.encode(checkpoint)
    return _CHECKPOINT_MAGIC + hashlib.sha256(body).digest() + body


def decode_checkpoint(data: bytes) -> Checkpoint | None:
    body = data[len(_CHECKPOINT_MAGIC) + 32 :]
    if not data.startswith(_CHECKPOINT_MAGIC + hashlib.sha256(body).digest()):
        return None
    try:
        return upgrade(msgspec.msgpack.decode(body), Checkpoint)
    except (msgspec.MsgspecError, ValueError):
        return None
