"""Graph coloring with a hierarchical parallel genetic algorithm. Start with `color`."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.version import VERSION

if TYPE_CHECKING:
    from hpga_mpi.api import color
    from hpga_mpi.problem.graph import Graph
    from hpga_mpi.reading.files import read_graph
    from hpga_mpi.run.result import Result
    from hpga_mpi.search.coloring.own import Method

__version__ = VERSION
__all__ = ["Graph", "InputError", "Method", "Result", "__version__", "color", "read_graph"]

# Loaded on first use, so that the command can catch signals and set up NumPy before importing it.
_HOMES = {
    "Method": "search.coloring.own",
    "color": "api",
    "read_graph": "reading.files",
    "Graph": "problem.graph",
    "Result": "run.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if os.name == "nt":
        raise ImportError("on Windows hpga-mpi needs WSL. Run `wsl --install` in PowerShell, and install it there.")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
