"""Choosing the build of the search kernels for this CPU."""

import os
from functools import cache
from importlib import import_module
from typing import Any

from hpga_mpi._ext import cpu
from hpga_mpi.common.errors import InputError

VARIABLE = "HPGA_MPI_KERNEL"


def forced_form() -> str:
    forced, available = os.environ.get(VARIABLE, "").lower(), [*cpu.instruction_sets(), "wide"]
    if forced and forced not in available:
        raise InputError(f"{VARIABLE}={forced} cannot run on this CPU. Unset it, or use one of {', '.join(available)}.")
    return forced


def instruction_set() -> str:
    forced = forced_form()
    return cpu.instruction_sets()[0] if forced in ("", "wide") else forced


def best_build() -> Any:
    """The module of search kernels for this CPU."""
    return _module(instruction_set())


@cache
def _module(name: str) -> Any:
    return import_module(f"hpga_mpi._ext.search_{name}")
