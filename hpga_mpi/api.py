"""Coloring from Python."""

from __future__ import annotations

import os
import pickle
import signal
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Literal

import msgspec

from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.common.schema import merge
from hpga_mpi.parallel.roles import launcher
from hpga_mpi.parallel.roles.world import World
from hpga_mpi.problem.rules import all_options
from hpga_mpi.run.contradictions import refuse_contradictions
from hpga_mpi.run.ending import Ending
from hpga_mpi.run.inputs import needs_graph, open_source, with_tables
from hpga_mpi.run.job import Job
from hpga_mpi.run.result import Result
from hpga_mpi.run.settings import Settings, check
from hpga_mpi.run.signals import StopRequest
from hpga_mpi.run.solver import solve

if TYPE_CHECKING:
    from mpi4py import MPI

ENDINGS = ("total_time_limit", "max_generations", "colors", "stop_at", "minimize")
PathLike = str | os.PathLike[str]
Table = PathLike | Mapping[Any, Any] | Iterable[Any]  # A frame is iterable too.


def color(
    graph: Any = None,
    *,
    time_limit: float | str | EllipsisType | None = ...,
    seed: int | None = None,
    ranks: int | Literal["auto"] | None = None,
    colors: int | None = None,
    stop_at: int | None = None,
    minimize: str | Iterable[str] | Mapping[str, float] | None = None,
    fixed: Table | None = None,
    sizes: Table | None = None,
    allowed: Table | None = None,
    pairs: Table | None = None,
    palette: Table | None = None,
    previous: Table | Result | None = None,
    output: PathLike | None = None,
    on_best: Callable[[Result], object] | None = None,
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
        time_limit: Seconds, text such as "10m", or None for no limit. If no limit or target is given, the call ends
            once the number of colors has long stopped falling, and after 60 s at the latest.
        seed: Drawn unless it is given.
        ranks: Starts that many processes, or with "auto" one for each core.
        colors: Search at this many colors only. With `minimize`, the colors that may be used.
        stop_at: Search as usual, and stop at this many colors or fewer.
        minimize: A term such as `same-day` or `changes`, a list of terms, or a mapping from terms to weights.
        fixed: Colors that must be kept, as `{label: color}`. Each table may also be a path, rows or a frame.
        sizes: What each vertex adds to its color's load, as `{label: size}`.
        allowed: The colors that a vertex may take, as `{label: colors}`.
        pairs: Rows of `(source, target, rule, gap)`. The graph may then be left out.
        palette: The colors' names, or rows with a `name`, a `day` and a `capacity`.
        previous: A coloring or a `Result` to start from.
        output: The run's folder. Nothing is written without it.
        on_best: Called with a `Result` at each improvement. If it returns true, the run stops.
        comm: An MPI communicator whose ranks all make this call. Rank 0's arguments count, and
            every rank gets the result.
        resume: Continue the run in the folder `output`.
        overwrite: Replace the run in the folder `output`.
        quiet: False shows progress on standard error.
        **settings: The other YAML keys. A section is a dict.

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
    raised: list[Exception] = []
    given: dict[str, Any] = {
        "time_limit": time_limit, "seed": seed, "ranks": ranks, "colors": colors, "stop_at": stop_at,
        "minimize": minimize, "fixed": fixed, "sizes": sizes, "allowed": allowed, "pairs": pairs, "palette": palette,
        "previous": _as_table(previous) if isinstance(previous, Result) else previous, "output": output, **settings,
    }  # fmt: skip
    if time_limit is ...:
        del given["time_limit"]
        given.setdefault("stop_when_stalled", all(given.get(key) is None for key in ENDINGS))

    def tell(ending: Ending) -> bool:
        """The caller's own exception stops the run in good order, and is raised after it."""
        try:
            return bool(on_best and on_best(_result_of(ending)))
        except Exception as error:
            raised.append(error)
            return True

    def make_job() -> Job:
        is_path = isinstance(graph, str | os.PathLike)
        _refuse_misuse(given, on_best, has_launcher=comm is not None or launcher.is_present())
        values = {key: given.get(key) for key, option in all_options().items() if option.is_table}
        tables = {key: each for key, each in values.items() if not isinstance(each, str | os.PathLike | None)}
        plain = {key: value for key, value in given.items() if key not in tables}
        checked = check(Settings, merge({"graph": graph if is_path else None}, plain))
        refuse_contradictions(demands := with_tables(checked, tables), {})
        source = None
        if not is_path and (graph is not None or needs_graph(demands)):
            source = open_source(graph, demands)
        return Job(
            checked,
            doubts.append,
            graph=source,
            tables=tables,
            resume=resume,
            overwrite=overwrite,
            quiet=quiet,
            on_best=tell if on_best else None,
        )

    world, stop = _join(comm), StopRequest()
    if world.size > 1 or output is not None or ranks is not None:
        stop.listen([signal.SIGINT])  # The other ranks must hear of it, and the run be saved.
    try:
        if world.size == 1 and ranks is not None and ((job := make_job()).settings.ranks or 1) > 1:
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
    if raised:
        raise raised[0]
    if stop() or result.stop_reason == "signal":
        raise KeyboardInterrupt
    return result


def _as_table(result: Result) -> Any:
    """With the names of its colors and its rooms, if it has them."""
    rows = result.to_rows()
    kept = [
        name
        for name in (rows[0] if rows else ())
        if name in ("vertex", "source", "target", "key", "color", "name", "room")
    ]
    if result.seating and "vertex" in kept:
        names = {row["color"]: {"name": row["name"]} for row in rows if "name" in kept}
        return [seat._asdict() | names.get(seat.color, {}) for seat in result.seating]
    return [{name: row[name] for name in kept} for row in rows] if {"name", "room"} & set(kept) else result.coloring


def _refuse_misuse(given: Mapping[str, Any], on_best: object, *, has_launcher: bool) -> None:
    if given["ranks"] is not None and has_launcher:
        raise InputError("ranks starts its own ranks, so it cannot be used with comm or under a launcher. Drop it.")
    if isinstance(given.get("start"), Mapping | Result | list):
        raise InputError("start names a way to find the first coloring. To start from your own, pass it as previous.")
    if on_best is not None and not callable(on_best):
        raise InputError("on_best must be a function that takes a Result.")


def _join(comm: MPI.Intracomm | None) -> World:
    if comm is None:
        return World()
    if not hasattr(comm, "Split_type") or not comm or comm.is_inter:
        raise InputError("comm must be an mpi4py intracommunicator, such as MPI.COMM_WORLD.")
    from hpga_mpi.parallel.roles.mpi_world import MpiWorld

    return MpiWorld(comm) if comm.size > 1 else World()


def _result_of(ending: Ending) -> Result:
    record, labels = ending.record, ending.book.graph.names
    coloring, seating = ({}, []) if ending.colors is None else ending.book.labeled(ending.colors)
    return Result(
        coloring=coloring,
        seating=seating,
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
        reading=msgspec.to_builtins(record.reading),
        missed_target=record.missed_target,
        methods=msgspec.to_builtins(record.methods),
        layout=msgspec.to_builtins(record.layout),
        shots=msgspec.to_builtins(record.shots),
        _pattern=ending.book.graph.pattern,
        _columns=ending.book.columns,
    )


def _share(world: World, result: Result | None) -> Result:
    """Labels that cannot be pickled reach the other ranks as their `repr`."""
    data = b""
    if result and world.size > 1:
        try:
            data = pickle.dumps(result)
        except (pickle.PicklingError, TypeError, AttributeError):
            coloring = {repr(label): color for label, color in result.coloring.items()}
            seating = [seat._replace(vertex=repr(seat.vertex)) for seat in result.seating]
            data = pickle.dumps(
                replace(result, coloring=coloring, seating=seating, clique=list(map(repr, result.clique)))
            )
    data = world.broadcast(data)
    return result or pickle.loads(data)
