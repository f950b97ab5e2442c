"""Limits for text that is parsed into Python objects before it becomes a graph."""

import re

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.reading.textfile import TextFile

_STRING = re.compile(rb'"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?\Z)', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def check_size(file: TextFile, kind: str, bytes_per_byte: int) -> None:
    if len(file.data) > (limit := limits.memory_bytes() // bytes_per_byte):
        fault = f"{len(file.data):,} bytes of {kind} are over the limit of {limit:,} on this machine"
        raise file.error(1, f"{fault} (see docs/formats.md). Save it as an edge list.")


def check(file: TextFile, kind: str) -> None:
    check_size(file, kind, limits.BYTES_PER_PARSED_BYTE)
    brackets = np.frombuffer(_STRING.sub(b"", file.data).translate(None, _NOT_BRACKETS), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise file.error(1, f"the {kind} nests deeper than the limit of {limits.MAX_NESTING} levels. Check the file.")
