"""Options that cannot be given together, or one without the other."""

import math
from collections.abc import Iterator, Mapping

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.schema import Given
from hpga_mpi.common.settings import CommonSettings, Demands
from hpga_mpi.problem.rules.book import is_plain
from hpga_mpi.problem.rules.objective import read_weights
from hpga_mpi.problem.rules.terms import TERMS
from hpga_mpi.search.registry import is_own


def refuse_contradictions(demands: Demands, given: Mapping[str, object]) -> None:
    """`given` has what the settings were built from, and so their files and lines."""
    for key, fault in _faults(demands):
        where = value.where if isinstance(value := given.get(key), Given) else ""
        raise InputError(f"{where}: {fault}" if where and not where.startswith("--") else fault)


def _faults(demands: Demands) -> Iterator[tuple[str, str]]:
    if demands.keep_repeats and demands.variant != "edges":
        yield "keep_repeats", "--keep-repeats has no effect without --variant edges. Add that, or drop it."
    for name, term in TERMS.items():
        for key, *_ in term.options:
            if key in demands.rules and name not in read_weights(demands.minimize):
                yield key, f"{key} has no effect without --minimize {name}. Add that, or drop it."
    if isinstance(demands, CommonSettings):
        if not (demands.choices.takes_rules or is_plain(demands)):
            yield (
                "preset",
                f"the {demands.preset} preset has no rules or objectives. Leave out --preset {demands.preset}.",
            )
        if demands.parameters and not is_own(demands.method):
            yield "parameters", "parameters are for a method of your own. Add --method MODULE:CLASS, or drop them."
        if (demands.slaves_per_island or 0) > (demands.max_slaves_per_island or math.inf):
            yield "max_slaves_per_island", "max_slaves_per_island is below slaves_per_island. Raise it."
        if demands.minimize and demands.stop_at:
            yield "stop_at", "--stop-at counts colors, which --minimize does not lower. Leave out one of the two."
