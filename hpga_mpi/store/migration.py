"""The one place that turns what an older release stored into the current format."""

from collections import Counter
from collections.abc import Callable, Container
from typing import Any, TypeVar

import msgspec

from hpga_mpi.store.records import FORMAT_VERSION, Checkpoint, RunRecord

R = TypeVar("R", bound=msgspec.Struct)
Fields = dict[str, Any]


def _states_from_format_2(fields: Fields) -> None:
    """It kept the lessons, the cooling and each island's populations in fields of their own."""
    states = [("descent", -1, -1, fields.pop("lessons"), {"width": 1, "data": b""})]
    if cooling := fields.pop("cooling", None):
        states.append(("improving", -1, -1, {"progress": cooling[0]}, cooling[1]))
    for island, populations in enumerate(fields.pop("populations")):
        slaves: Counter[tuple[str, int]] = Counter()
        for population in populations:
            task, matrix = population["task"], population["individuals"]
            facts, line = {"task": task, "memory": population["memory"]}, (task["method"], task.get("form", 0))
            if task["method"] == "memetic":  # Format 1 kept a pair for each slave, and knew no rounds.
                facts["memory"] = {"rounds": 0, "round_work": 0, "millionths": 0} | dict(facts["memory"])
            activity, slave = ("population", -1) if task["method"] == "memetic" else ("descent", slaves[line])
            slaves[line] += 1
            states.append((activity, island, slave, facts, matrix))
    keys = "activity", "island", "slave", "facts", "matrix"
    fields["states"] = [dict(zip(keys, state, strict=True)) for state in states]


def _terms_from_format_3(fields: Fields) -> None:
    """An objective was one term."""
    if objective := fields.get("record", fields).get("objective"):
        name, value = objective["name"], objective["value"]
        objective |= {"terms": {} if value is None else {name: value}, "weights": {name: 1}}
        objective["has_clashes"] = name == "clashes" and bool(value)
        objective["listings"] = {"changes.csv": "What moved"} if name == "changes" else {}


# By record type and the version that it comes from. Where there is no step, only fields with defaults were added.
STEPS: dict[tuple[type, int], Callable[[Fields], None]] = {
    (Checkpoint, 2): _states_from_format_2,
    (Checkpoint, 3): _terms_from_format_3,
    (RunRecord, 3): _terms_from_format_3,
}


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
    except (msgspec.ValidationError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(error) from None


def key_of_older_row(place: str, key: str, stored: Container[str], had_these_inputs: Callable[[], bool]) -> str:
    """Up to format 3, the key of an experiment's row was its place in the grid, and said nothing of its inputs."""
    return place if place in stored and key not in stored and had_these_inputs() else key
