"""The main command: color a graph, on one process or on every rank of a launcher."""

from __future__ import annotations

import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

from hpga_mpi.cli.common import Parser, add_reading_options, given_options, parse_assignment, show, warn
from hpga_mpi.cluster import launcher
from hpga_mpi.cluster.crowding import Crowding, usable_cores
from hpga_mpi.cluster.world import World
from hpga_mpi.methods import METHODS
from hpga_mpi.model.errors import InputError, MachineError
from hpga_mpi.model.schema import Given, build, merge
from hpga_mpi.model.version import VERSION
from hpga_mpi.run.settings import Settings
from hpga_mpi.run.signals import StopRequest
from hpga_mpi.run.solver import FAILURE_STATUS, solve

if TYPE_CHECKING:
    from hpga_mpi.run.job import Job
    from hpga_mpi.run.journal import Journal

OTHER_COMMANDS = """other commands, each with its own --help:
  verify GRAPH COLORING.csv   check a coloring
  generate KIND ...           write a graph
  bench EXPERIMENT.yaml ...   run a grid of runs
  report DIR                  plot a run or an experiment"""

REASONS = {
    "optimal": "the coloring is optimal",
    "target": "the target was reached",
    "infeasible": "--colors is below the lower bound, so no such coloring exists",
    "time_limit": "the time limit was reached",
    "max_generations": "--max-generations passed with no better coloring",
    "signal": "a signal came; continue with --resume",
}


def make_parser() -> Parser:
    parser = Parser(
        prog="hpga-mpi",
        description="Color a graph with as few colors as possible. Start it under mpirun or srun to use more cores.",
        epilog=OTHER_COMMANDS,
    )
    add = parser.add_argument
    add("file", nargs="?", metavar="CONFIG.yaml|GRAPH", help="options override what a config says")
    add("--graph", metavar="FILE")
    add_reading_options(parser)
    add("--output", metavar="DIR", help="the run's folder (default: a new results/<graph>-<time>)")
    add("--time-limit", metavar="T", help="such as 90, 10m, 2h, 01:30:00 or none (default: 60 s)")
    add("--max-generations", metavar="N", help="stop after N generations with no better coloring")
    add("--seed", metavar="N")
    add("--preset", metavar="NAME", help="auto (default), or paper for the published algorithm alone")
    add("--method", metavar="NAME", help=f"use one search only: {', '.join(METHODS)}")
    add("--islands", metavar="N")
    add("--colors", metavar="K", help="search at K colors only, and stop on success")
    add("--stop-at", metavar="K", help="search as usual, and stop at K colors or fewer")
    add("--fixed", metavar="FILE", help="a vertex,color table of colors that must be kept")
    add("--resume", action="store_true", help="continue the run in --output, or start it if there is none")
    add("--overwrite", action="store_true", help="replace the run in --output")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="set any YAML key, dotted for sections")
    add("--quiet", action="store_true", help="show no progress")
    add("--version", action="version", version=f"hpga-mpi {VERSION}")
    return parser


def make_job(arguments: list[str]) -> Job:
    from hpga_mpi.run.job import Job  # Only rank 0 needs the readers and writers.

    parser = make_parser()
    options = parser.parse_args(arguments)
    values: dict[str, Given] = {}
    if options.file is None and options.graph is None and not options.set:
        parser.error("name a graph or a CONFIG.yaml")
    if options.file and options.file.lower().endswith((".yaml", ".yml")):
        from hpga_mpi.formats.yamlfile import load_mapping

        values = load_mapping(Path(options.file))
    elif options.file and options.graph:
        parser.error(f"two graphs are named, {options.file} and {options.graph} (a config's name ends in .yaml)")
    elif options.file:
        values = {"graph": Given(options.file, "GRAPH")}
    for assignment in options.set:
        values = merge(values, parse_assignment(assignment))
    values = merge(values, given_options(options, Settings.__struct_fields__))
    return Job(
        build(Settings, values),
        warn,
        resume=options.resume,
        overwrite=options.overwrite,
        quiet=options.quiet,
        makes_folder=True,
    )


def run(arguments: list[str], began: float, stop: StopRequest) -> int:
    if {"-h", "--help", "--version"} & set(arguments):
        if launcher.task_number() == 0:
            make_parser().parse_args([next(word for word in arguments if word in ("-h", "--help", "--version"))])
        return 0
    try:
        world = _join_launcher()
    except (InputError, MachineError) as error:
        if launcher.task_number() == 0:
            raise
        time.sleep(1)  # The launcher may end task 0 as soon as another fails, before it has spoken.
        return _status_of(error)
    stop.listen()  # MPICH has just put in its own handler for SIGUSR1.
    parent = os.getppid()
    status = 0
    try:
        # Ranks that outlive a killed launcher would hold the folder's lock.
        journal = solve(
            world, lambda: make_job(arguments), began, lambda: stop() or (world.size > 1 and os.getppid() != parent)
        )
        if journal:
            show(summarize(journal))
            status = exit_status(journal)
    except (InputError, MachineError) as error:
        if world.rank == 0:
            print(f"hpga-mpi: error: {error}", file=sys.stderr, flush=True)
        status = _status_of(error)
    status = world.broadcast(status)
    world.close()
    return status


def _status_of(error: Exception) -> int:
    return 2 if isinstance(error, InputError) else FAILURE_STATUS


def _join_launcher() -> World:
    tasks = launcher.task_count()
    if tasks == 1:
        return World()
    launcher.prefer_matching_library()
    Crowding.of(launcher.ranks_on_this_node(), usable_cores()).spare_cores_at_start()
    try:
        import mpi4py

        mpi4py.rc.threads = False
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise MachineError(
            f"cannot load an MPI library ({str(error).splitlines()[0]}). Load your site's MPI module, "
            "or install one with `pip install mpich`."
        ) from None
    from hpga_mpi.cluster.mpi_world import MpiWorld

    if MPI.COMM_WORLD.size > 1:
        return MpiWorld(MPI.COMM_WORLD)
    if tasks:
        raise InputError(launcher.mismatch_message(tasks))
    return World()


def exit_status(journal: Journal) -> int:
    target = max(journal.settings.colors or 0, journal.settings.stop_at or 0)
    is_missed = 0 < target < journal.bounds.num_colors or journal.stop_reason == "infeasible"
    return int(is_missed and journal.stop_reason != "signal")


def summarize(journal: Journal) -> str:
    bounds = journal.bounds
    quality = "optimal" if bounds.lower == bounds.num_colors else f"lower bound {bounds.lower}"
    lines = [
        f"Graph    {journal.graph.describe()}",
        f"Colors   {bounds.num_colors} ({quality}), verified, found after {journal.history[-1].seconds:.2f} s; "
        f"the estimate was {journal.estimate}",
        f"Stopped  after {journal.seconds():.2f} s: {REASONS[journal.stop_reason or '']}",
        f"Saved    {journal.settings.output}",
    ]
    return "\n".join(lines)
