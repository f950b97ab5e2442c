"""Options that cannot be given together, or one without the other."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from hpga_mpi.model.errors import InputError
from hpga_mpi.model.schema import Given
from hpga_mpi.model.settings import CommonSettings, Demands


def refuse_contradictions(demands: Demands, given: Mapping[str, object], *, has_lists: bool = False) -> None:
    """`given` has what the settings were built from, and so their files and lines."""
    for key, fault in _faults(demands, has_lists=has_lists):
        where = value.where if isinstance(value := given.get(key), Given) else ""
        raise InputError(f"{where}: {fault}" if where and not where.startswith("--") else fault)


def _faults(demands: Demands, *, has_lists: bool) -> Iterator[tuple[str, str]]:
    if demands.minimize and not demands.colors:
        yield "minimize", f"--minimize {demands.minimize} needs --colors K, the number of colors that it may use."
    if demands.proximity_costs and demands.minimize != "proximity":
        yield "proximity_costs", "proximity_costs has no effect without --minimize proximity. Add that, or drop it."
    if isinstance(demands, CommonSettings):
        if demands.preset == "paper" and (demands.has_rules or has_lists):
            yield "preset", "the paper preset has no rules or objectives. Leave out --preset paper."
        if demands.minimize and demands.stop_at:
            yield "stop_at", "--stop-at counts colors, which --minimize does not lower. Leave out one of the two."
