"""The types that settings have, and the checks that come from them."""

import math
import os
import re
import types
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from numbers import Real
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin

import msgspec
from msgspec import Meta, Struct

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.limits import usable_cores
from hpga_mpi.common.phrases import quote

Share = Annotated[float, Meta(ge=0, le=1, description="a number from 0 to 1")]
Count = Annotated[int, Meta(ge=1, le=10**9, description="a whole number from 1 to 1000000000")]
Size = Annotated[int, Meta(ge=1, le=10**5, description="a whole number from 1 to 100000")]
Natural = Annotated[int, Meta(ge=0, le=2**63 - 1, description="a whole number from 0 to 2^63 - 1")]
Seconds = Annotated[float, Meta(gt=0, title="duration", description="a time above 0, such as 90, 10m, 2h or 01:30:00")]
Ranks = Annotated[int, Meta(ge=1, le=10**5, title="ranks", description="a whole number from 1 to 100000, or auto")]
Distance = Annotated[float, Meta(ge=0, description="a distance from 0 up")]
Integer = Annotated[int, Meta(description="a whole number")]
Number = Annotated[float, Meta(description="a number")]
Parameters = Annotated[dict[str, Any], Meta(title="parameters", description="names, each with a number or a text")]
Fields = Annotated[
    dict[str, tuple[str, ...]], Meta(title="fields", description="columns by their field, as in vertices.size=Pupils")
]
Text = Annotated[str, Meta(title="text", description="text")]
Names = Annotated[str | tuple[str, ...], Meta(title="names", description="a name, or a list of names")]
Columns = Annotated[
    tuple[str, ...], Meta(min_length=1, title="columns", description="names or numbers, such as student,exam or 2,4")
]
Costs = Annotated[
    tuple[Annotated[float, Meta(ge=0, le=1e15)], ...],
    Meta(min_length=1, title="numbers", description="a list of numbers from 0 up, such as 16,8,4,2,1"),
]
FilePath = Annotated[str, Meta(min_length=1, title="path", description="a path")]


class Flag(NamedTuple):
    """Marks a setting that is an option of the command too. A switch has no `metavar`."""

    group: str
    metavar: str
    help: str
    action: str = ""  # One of argparse's.


def split_flag(kind: Any) -> tuple[Any, Flag | None]:
    """A setting's own type, and its flag."""
    *rest, last = get_args(kind) if get_origin(kind) is Annotated else [None]
    if not isinstance(last, Flag):
        return kind, None
    return Annotated[tuple(rest)] if rest[1:] else rest[0], last


class Given(NamedTuple):
    """A value that knows where it was written, for messages and for relative paths."""

    value: Any
    where: str
    folder: str = ""


S = TypeVar("S", bound=Struct)


@cache
def types_of(kind: type[Struct]) -> dict[str, Any]:
    return {spec.name: split_flag(spec.type)[0] for spec in msgspec.structs.fields(kind)}


def build(kind: type[S], values: Mapping[Any, Any], prefix: str = "") -> S:
    """Check values, which may be text or `Given`, against a definition."""
    types_by_key, checked = types_of(kind), {}
    for key, value in values.items():
        given = value if isinstance(value, Given) else Given(value, "")
        if key not in types_by_key:
            raise _error(given, f"unknown key {quote(prefix + str(key))}. {suggest(prefix + str(key), kind, prefix)}")
        if types_by_key[key] is Any:
            checked[key] = given
        elif given.value is not None or not _is_struct(types_by_key[key]):
            checked[key] = convert(given, types_by_key[key], prefix + key)
    return kind(**{str(key): value for key, value in checked.items()})


def convert(given: Given, kind: Any, key: str) -> Any:
    options = get_args(kind) if get_origin(kind) in (Union, types.UnionType) else (kind,)
    kind, value = options[0], given.value
    meta: Meta = get_args(kind)[1] if get_origin(kind) is Annotated else Meta()
    choices = get_args(kind) if get_origin(kind) is Literal else ()
    is_none_in_words = (
        isinstance(value, str) and value.lower() == "none" and meta.title not in ("path", "text", "names")
    )
    if type(None) in options and (value is None or (is_none_in_words and "none" not in choices)):
        return None
    if _is_struct(kind):
        if not isinstance(value, Mapping):
            raise _error(given, f"{key} is a section: give it keys, such as {key}.{kind.__struct_fields__[0]}")
        return build(kind, value, key + ".")
    try:
        parsed = _parse(given, get_args(kind)[0] if meta.description else kind, meta)
        matching = (word for word in choices if isinstance(parsed, str) and word.replace("-", "_") == parsed)
        return msgspec.convert(next(matching, parsed), kind)
    except (ValueError, TypeError, AttributeError, OverflowError, msgspec.ValidationError):
        expected = meta.description or ("one of " + ", ".join(choices) if choices else "true or false")
        found = "a section or list" if isinstance(value, Mapping | list) else "empty" if value is None else quote(value)
        raise _error(given, f"{key} must be {expected}, but is {found}.") from None


def _parse(given: Given, base: Any, meta: Meta) -> Any:
    """Read text by the type that its key wants, so that `1e-3`, `01:30:00` and `007` mean what they say."""
    value = given.value
    if meta.title == "path":
        return value and os.path.abspath(os.path.join(given.folder, os.path.expanduser(os.fspath(value))))
    if meta.title == "parameters":
        return {str(key): _scalar(each) for key, each in (value or {}).items()}
    if meta.title == "fields":
        return dict(_fields(value or {}, ""))
    if meta.title == "columns":
        return _split(value)
    if meta.title == "names":
        names = _split([value] if isinstance(value, str) else value)
        return names if names[1:] else "".join(names) or None
    if meta.title == "numbers":
        return tuple(map(float, _split(value.strip("[] ") if isinstance(value, str) else value)))
    if meta.title == "text" and type(value) in (int, float):
        return str(value)
    if hasattr(value, "dtype"):
        value = value.item()
    if isinstance(value, str):
        text = value.strip().lower()
        if meta.title == "duration":
            value = parse_duration(text)
        elif meta.title == "ranks" and text == "auto":
            value = len(usable_cores())
        elif base is bool:
            value = (
                True if text in ("true", "yes", "on", "1") else False if text in ("false", "no", "off", "0") else text
            )
        elif base in (int, float):
            value = int(text) if re.fullmatch(r"[+-]?[\d_]+", text) else float(text)
        else:
            value = value if meta.title == "text" else text.replace("-", "_")
    if isinstance(value, float):
        if not math.isfinite(value):
            raise ValueError
        return int(value) if base is int and value.is_integer() else value
    return value


def _fields(value: Any, prefix: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Keys may be dotted or nested."""
    for key, given in value.items():
        columns = given.value if isinstance(given, Given) else given
        if isinstance(columns, Mapping):
            yield from _fields(columns, f"{prefix}{key}.")
        elif (name := f"{prefix}{key}".strip().lower().replace("-", "_")).count(".") != 1:
            raise ValueError
        else:
            yield name, _split([columns] if isinstance(columns, str) else columns)


def _scalar(value: Any) -> str | float:
    value = value.value if isinstance(value, Given) else value
    value = value.item() if hasattr(value, "dtype") else value
    if not isinstance(value, str | int | float):
        raise ValueError
    return value


def _split(value: Any) -> tuple[str, ...]:
    """The items of a list, or of text with commas."""
    if isinstance(value, Mapping | bool | bytes) or value is None:
        raise ValueError
    items = value.split(",") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    plain = [item.value if isinstance(item, Given) else item for item in items]
    if any(not isinstance(item, str | Real) or not str(item).strip() for item in plain):
        raise ValueError
    return tuple(str(item).strip() for item in plain)


def parse_duration(text: str) -> float:
    """Seconds from `90`, `10m`, `1h30m`, or SLURM's `MM:SS`, `HH:MM:SS`, `D-HH`, `D-HH:MM` and `D-HH:MM:SS`."""
    if days := re.fullmatch(r"(\d+-\d+)(:[0-5]?\d)?(:[0-5]?\d)?", text):
        text = f"{days[1]}{days[2] or ':0'}{days[3] or ':0'}"
    if clock := re.fullmatch(r"(?:(?:(\d+)-)?(\d+):)?(\d+):([0-5]?\d(?:\.\d+)?)", text):
        return sum(float(part or 0) * size for part, size in zip(clock.groups(), (86400, 3600, 60, 1), strict=True))
    term = r"(\d+(?:\.\d*)?|\.\d+) *(ms|s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:rs?|ours?)?|d(?:ays?)?) *"
    if not re.fullmatch(f"(?:{term})+", text):
        return float(text)
    sizes = {"s": 1, "m": 60, "h": 3600, "d": 86400}
    return sum(float(number) * (0.001 if unit == "ms" else sizes[unit[0]]) for number, unit in re.findall(term, text))


def all_keys(kind: type[Struct], prefix: str = "") -> list[str]:
    """Every key of a definition, dotted for sections."""
    keys = []
    for spec in msgspec.structs.fields(kind):
        keys.append(prefix + spec.name)
        if _is_struct(spec.type):
            keys += all_keys(spec.type, f"{prefix}{spec.name}.")
    return keys


def suggest(key: str, kind: type[Struct], prefix: str = "") -> str:
    from difflib import SequenceMatcher

    def likeness(known: str) -> float:
        return max(SequenceMatcher(None, key, text).ratio() for text in (known, known.rpartition(".")[2]))

    return f"Did you mean '{max(all_keys(kind, prefix), key=likeness)}'?"


def merge(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Lay values over others, section by section. Keys may be dotted."""
    merged = dict(base)
    for dotted, value in overrides.items():
        key, _, inner = dotted.partition(".")
        given = value if isinstance(value, Given) else Given(value, "")
        if inner:
            given = given._replace(value={inner: given})
        if isinstance(given.value, Mapping) and all(isinstance(each, str) for each in given.value):
            below = merged[key].value if isinstance(merged.get(key), Given) else merged.get(key)
            given = given._replace(value=merge(below if isinstance(below, Mapping) else {}, given.value))
        merged[key if inner else dotted] = given
    return merged


def _is_struct(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Struct)


def _error(given: Given, message: str) -> InputError:
    return InputError(f"{given.where}: {message}" if given.where else message)
