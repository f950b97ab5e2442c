"""Options of reading that only one kind of input has a use for."""

from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.settings import Reading

_ONLY_FOR = {"touch": ("polygons", "maps"), "tolerance": ("polygons", "maps"), "radius": ("points", "tables of points")}


def refuse_idle_options(graph: Graph, options: Reading, where: str) -> None:
    for key, (layout, kind) in _ONLY_FOR.items():
        if getattr(options, key) is not None and graph.format != layout:
            raise InputError(f"{where}: --{key} is for {kind}, but this is read as {graph.format}. Leave it out.")
