"""Coloring from Python."""

from __future__ import annotations

import os
import pickle
import signal
import time
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import msgspec

from hpga_mpi.cluster.world import World
from hpga_mpi.formats.objects import to_graph
from hpga_mpi.model.errors import InputError, MachineError
from hpga_mpi.model.result import Result
from hpga_mpi.model.schema import build, merge
from hpga_mpi.run.job import Job
from hpga_mpi.run.journal import Journal
from hpga_mpi.run.settings import Settings
from hpga_mpi.run.signals import StopRequest
from hpga_mpi.run.solver import solve

if TYPE_CHECKING:
    from mpi4py import MPI


def color(
    graph: Any = None,
    *,
    fixed: Mapping[Any, int] | str | os.PathLike[str] | None = None,
    comm: MPI.Intracomm | None = None,
    resume: bool = False,
    overwrite: bool = False,
    quiet: bool = True,
    **settings: Any,
) -> Result:
    """Color a graph with as few colors as can be found.

    Args:
        graph: A path, a `Graph`, a networkx graph, a square SciPy sparse matrix, or an iterable or
            (m, 2) array of edges.
        fixed: Colors that must be kept, as `{label: color}` or the path of a `vertex,color` table.
        comm: An MPI communicator whose ranks all make this call. Rank 0's arguments count, and
            every rank gets the result.
        resume: Continue the run in the folder `output`.
        overwrite: Replace the run in the folder `output`.
        quiet: False shows progress on standard error.
        **settings: The YAML keys, such as `time_limit` (60 s by default), `seed` and `colors`.
            A section is a dict. Nothing is written unless `output` names a folder.

    Raises:
        InputError: The graph or a setting cannot be used.

    >>> result = color([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], seed=1)
    >>> result.num_colors, result.optimal, result.clique
    (3, True, ['a', 'b', 'c'])
    >>> path = color([(1, 2), (2, 3), (3, 4)], fixed={1: 0, 4: 0})
    >>> path.num_colors, path.coloring[1], path.coloring[4]
    (3, 0, 0)
    """
    began = time.monotonic()
    doubts: list[str] = []

    def make_job() -> Job:
        is_path = isinstance(graph, str | os.PathLike)
        paths = {"graph": graph if is_path else None, "fixed": None if isinstance(fixed, Mapping) else fixed}
        return Job(
            build(Settings, merge(paths, settings)),
            doubts.append,
            graph=None if is_path else to_graph(graph),
            fixed=fixed if isinstance(fixed, Mapping) else None,
            resume=resume,
            overwrite=overwrite,
            quiet=quiet,
        )

    world, stop = _join(comm), StopRequest()
    if world.size > 1 or settings.get("output"):
        stop.listen([signal.SIGINT])  # The other ranks must hear of it, and the run be saved.
    try:
        journal = solve(world, make_job, began, stop)
        result = _share(world, _result_of(journal) if journal else None)
    except (InputError, MachineError):
        world.close()
        raise
    finally:
        stop.restore()
    world.close()
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    if stop() or result.stop_reason == "signal":
        raise KeyboardInterrupt
    return result


def _join(comm: MPI.Intracomm | None) -> World:
    if comm is None:
        return World()
    if not hasattr(comm, "Split_type") or not comm or comm.is_inter:
        raise InputError("comm must be an mpi4py intracommunicator, such as MPI.COMM_WORLD.")
    from hpga_mpi.cluster.mpi_world import MpiWorld

    return MpiWorld(comm) if comm.size > 1 else World()


def _result_of(journal: Journal) -> Result:
    bounds, labels = journal.bounds, journal.graph.names
    return Result(
        coloring=dict(zip(labels.tolist(), bounds.colors.tolist(), strict=True)),
        num_colors=bounds.num_colors,
        lower_bound=bounds.lower,
        optimal=bounds.lower == bounds.num_colors,
        clique=labels.take(bounds.clique),
        history=msgspec.to_builtins(journal.history),
        stop_reason=journal.stop_reason or "",
        seconds=journal.seconds(),
        seed=journal.settings.seed or 0,
    )


def _share(world: World, result: Result | None) -> Result:
    """Labels that cannot be pickled reach the other ranks as their `repr`."""
    data = b""
    if result and world.size > 1:
        try:
            data = pickle.dumps(result)
        except (pickle.PicklingError, TypeError, AttributeError):
            coloring = {repr(label): color for label, color in result.coloring.items()}
            data = pickle.dumps(replace(result, coloring=coloring, clique=list(map(repr, result.clique))))
    data = world.broadcast(data)
    return result or pickle.loads(data)
