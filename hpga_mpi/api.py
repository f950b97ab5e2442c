"""Coloring from Python."""

from __future__ import annotations

import os
import pickle
import signal
import time
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import msgspec

from hpga_mpi.cluster import launcher
from hpga_mpi.cluster.world import World
from hpga_mpi.formats.objects import to_graph, to_pattern
from hpga_mpi.model.errors import InputError, MachineError
from hpga_mpi.model.graph import Graph, Pattern
from hpga_mpi.model.result import Result
from hpga_mpi.model.schema import merge
from hpga_mpi.rules import all_options
from hpga_mpi.run.contradictions import refuse_contradictions
from hpga_mpi.run.ending import Ending
from hpga_mpi.run.inputs import MATRIX_VARIANTS, with_tables
from hpga_mpi.run.job import Job
from hpga_mpi.run.settings import Settings, check
from hpga_mpi.run.signals import StopRequest
from hpga_mpi.run.solver import solve

if TYPE_CHECKING:
    from mpi4py import MPI


def color(
    graph: Any = None,
    *,
    fixed: Mapping[Any, int] | str | os.PathLike[str] | None = None,
    sizes: Mapping[Any, int] | str | os.PathLike[str] | None = None,
    allowed: Mapping[Any, Iterable[int]] | str | os.PathLike[str] | None = None,
    comm: MPI.Intracomm | None = None,
    resume: bool = False,
    overwrite: bool = False,
    quiet: bool = True,
    **settings: Any,
) -> Result:
    """Color a graph with as few colors as can be found.

    Args:
        graph: A path; a `Graph`; an iterable or (m, 2) array of edges; a mapping to neighbors; a frame;
            a square SciPy or NumPy matrix; or a graph of networkx, igraph or rustworkx.
        fixed: Colors that must be kept, as `{label: color}` or the path of a `vertex,color` table.
        sizes: What each vertex adds to its color's load, as `{label: size}` or a `vertex,size` table.
        allowed: The colors that a vertex may take, as `{label: colors}` or a `vertex,color` table.
        comm: An MPI communicator whose ranks all make this call. Rank 0's arguments count, and
            every rank gets the result.
        resume: Continue the run in the folder `output`.
        overwrite: Replace the run in the folder `output`.
        quiet: False shows progress on standard error.
        **settings: The YAML keys, such as `time_limit` (60 s by default), `seed` and `colors`.
            `ranks` starts that many processes, or with "auto" one for each core.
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
        given = {"fixed": fixed, "sizes": sizes, "allowed": allowed, **settings}
        keys = [key for key, option in all_options().items() if option.is_table and hasattr(given.get(key), "items")]
        tables = {key: dict(given.pop(key).items()) for key in keys}
        if settings.get("ranks") is not None and (comm is not None or launcher.is_present()):
            raise InputError("ranks starts its own ranks, so it cannot be used with comm or under a launcher. Drop it.")
        checked = check(Settings, merge({"graph": graph if is_path else None}, given))
        refuse_contradictions(with_tables(checked, tables), {})
        source: Graph | Pattern | None = None
        if not is_path:
            source = to_pattern(graph) if checked.variant in MATRIX_VARIANTS else to_graph(graph, checked)
        return Job(
            checked,
            doubts.append,
            graph=source,
            tables=tables,
            resume=resume,
            overwrite=overwrite,
            quiet=quiet,
        )

    world, stop = _join(comm), StopRequest()
    if world.size > 1 or settings.get("output") or settings.get("ranks"):
        stop.listen([signal.SIGINT])  # The other ranks must hear of it, and the run be saved.
    try:
        if world.size == 1 and settings.get("ranks") is not None and ((job := make_job()).settings.ranks or 1) > 1:
            from hpga_mpi.run.own_ranks import solve_on_own_ranks

            ending: Ending | None = solve_on_own_ranks(job, began, stop)
        else:
            ending = solve(world, make_job, began, stop)
        result = _share(world, _result_of(ending) if ending else None)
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


def _result_of(ending: Ending) -> Result:
    record, labels = ending.record, ending.graph.names
    return Result(
        coloring={} if ending.colors is None else dict(zip(labels.tolist(), ending.colors.tolist(), strict=True)),
        num_colors=record.num_colors,
        lower_bound=record.lower_bound,
        optimal=record.optimal,
        clique=labels.take(ending.clique),
        history=msgspec.to_builtins(record.history),
        stop_reason=record.stop_reason or "",
        seconds=record.seconds,
        seed=record.seed,
        proof=msgspec.to_builtins(record.proof),
        objective=msgspec.to_builtins(record.objective),
        failure=record.failure,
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
