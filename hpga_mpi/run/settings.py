"""All the settings of a run: the common ones, a section from each method that has its own, and the rules' options."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, TypeVar

import msgspec
from msgspec import Struct, field, structs

from hpga_mpi.common.presets import PRESETS
from hpga_mpi.common.schema import FilePath, Given, build, convert, types_of
from hpga_mpi.common.settings import CommonSettings, Demands
from hpga_mpi.problem.rules import all_options
from hpga_mpi.problem.rules.base import Option
from hpga_mpi.problem.rules.objective import read_weights, write_weights
from hpga_mpi.search.coloring.annealing import AnnealingSettings
from hpga_mpi.search.coloring.memetic import MemeticSettings
from hpga_mpi.search.paper.genetic import GeneticSettings
from hpga_mpi.search.registry import METHODS, is_own

D = TypeVar("D", bound=Demands)


class Settings(CommonSettings, frozen=True, kw_only=True):
    annealing: AnnealingSettings = field(default_factory=AnnealingSettings)
    genetic: GeneticSettings = field(default_factory=GeneticSettings)
    memetic: MemeticSettings = field(default_factory=MemeticSettings)


def definition(kind: type[Demands]) -> type[Struct]:
    """The keys as a user writes them, with the names and options that the tables list now."""
    return _definition(kind, tuple(METHODS), tuple(PRESETS), tuple(all_options().values()))


@cache
def _definition(
    kind: type[Demands], methods: tuple[str, ...], presets: tuple[str, ...], options: tuple[Option, ...]
) -> type[Struct]:
    literal: Any = Literal
    defaults = flatten(kind())
    types = {key: each for key, each in types_of(kind).items() if key in defaults}
    types |= {
        key: each
        for key, each in {"method": literal[methods] | None, "preset": literal[presets]}.items()
        if key in types
    }
    types |= {option.key: option.kind if option.kind is bool else option.kind | None for option in options}
    return msgspec.defstruct(kind.__name__, [(key, types[key], defaults[key]) for key in types], kw_only=True)


def check(kind: type[D], values: Mapping[str, Any]) -> D:
    """Make settings from values, which may be text or `Given`."""
    own = _own_method(values.get("method")) if "method" in kind.__struct_fields__ else None
    read: dict[str, Any] = {"minimize": write_weights(read_weights(values.get("minimize")))} | (
        {"method": own} if own else {}
    )
    checked = structs.asdict(build(definition(kind), {**values, **dict.fromkeys(read)})) | read
    given = {key: checked.pop(key) for key in all_options()}
    return kind(
        **checked, rules={key: value for key, value in given.items() if value is not None and value is not False}
    )


def _own_method(value: object) -> str | None:
    """MODULE:CLASS, with a file's path made whole. Nothing is imported."""
    given = value if isinstance(value, Given) else Given(value, "")
    if not (isinstance(given.value, str) and is_own(given.value)):
        return None
    module, _, name = given.value.strip().rpartition(":")
    return f"{convert(given._replace(value=module), FilePath, 'method') if module.endswith('.py') else module}:{name}"


def flatten(settings: Struct) -> dict[str, Any]:
    """The value of every key. The inverse of `check`."""
    values = structs.asdict(settings)
    values.pop("weights_use", None)
    if (given := values.pop("rules", None)) is not None:
        values |= {key: given.get(key, False if option.kind is bool else None) for key, option in all_options().items()}
    return values
