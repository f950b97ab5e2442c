"""Graph coloring with a hierarchical parallel genetic algorithm. Start with `color`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hpga_mpi.errors import InputError

if TYPE_CHECKING:
    from hpga_mpi.api import color
    from hpga_mpi.formats import read_graph
    from hpga_mpi.graph import Graph
    from hpga_mpi.result import Result

__version__ = "0.1.0"
__all__ = ["Graph", "InputError", "Result", "__version__", "color", "read_graph"]

# Loaded on first use, so that the command can catch signals and set up NumPy before importing it.
_HOMES = {"color": "api", "read_graph": "formats", "Graph": "graph", "Result": "result"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
