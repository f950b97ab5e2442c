"""The one place that turns what an older release stored into the current format."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import msgspec

from hpga_mpi.store.records import FORMAT_VERSION

R = TypeVar("R", bound=msgspec.Struct)
Fields = dict[str, Any]

# By record type and the version that it comes from. Where there is no step, only fields with defaults were added.
STEPS: dict[tuple[type, int], Callable[[Fields], None]] = {}


class NewerFormat(Exception):
    """A later release wrote this."""


def upgrade(fields: Any, kind: type[R]) -> R:
    """Make a current record from decoded JSON or MessagePack. Raises `ValueError` if it is damaged."""
    version = fields.get("format_version") if isinstance(fields, dict) else None
    if type(version) is not int or version < 1:
        raise ValueError("no format version")
    if version > FORMAT_VERSION:
        raise NewerFormat
    try:
        for older in range(version, FORMAT_VERSION):
            if step := STEPS.get((kind, older)):
                step(fields)
        return msgspec.convert({**fields, "format_version": FORMAT_VERSION}, kind)
    except (msgspec.ValidationError, LookupError, TypeError) as error:
        raise ValueError(error) from None
