"""The main command: color a graph, on one process or on every rank of a launcher."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hpga_mpi.cli.common import (
    Parser,
    add_settings,
    given_options,
    is_a_config,
    parse_assignment,
    show,
    warn,
)
from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.common.schema import Given, merge
from hpga_mpi.common.settings import FOLDER
from hpga_mpi.common.version import VERSION
from hpga_mpi.parallel.roles import launcher
from hpga_mpi.parallel.roles.world import World
from hpga_mpi.problem.rules.book import rules_asked
from hpga_mpi.run.contradictions import refuse_contradictions
from hpga_mpi.run.settings import Settings, check, flatten
from hpga_mpi.run.signals import StopRequest
from hpga_mpi.run.solver import FAILURE_STATUS, solve
from hpga_mpi.run.startup import join_launcher

if TYPE_CHECKING:
    from hpga_mpi.run.ending import Ending
    from hpga_mpi.run.job import Job

EXAMPLES = """Color a graph with as few colors as possible. For example:

  hpga-mpi graph.col --ranks auto --time-limit 5m
  hpga-mpi enrollments.csv --palette calendar.csv --minimize same-day
  mpirun -n 56 python -m hpga_mpi configs/run.yaml"""
OTHER_COMMANDS = """other commands, each with its own --help:
  verify DIR                  check a run, or any coloring
  generate KIND ...           write a graph
  bench EXPERIMENT.yaml ...   run a grid of runs
  report DIR                  plot a run or an experiment"""


def make_parser() -> Parser:
    parser = Parser(
        prog="hpga-mpi", usage="hpga-mpi CONFIG.yaml|GRAPH [options]", description=EXAMPLES, epilog=OTHER_COMMANDS
    )
    add = parser.add_argument
    add("file", nargs="?", metavar="CONFIG.yaml|GRAPH", help="options override what a config says")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="set any YAML key, dotted for sections")
    add("--version", action="version", version=f"hpga-mpi {VERSION}")
    add = add_settings(parser, Settings)[FOLDER].add_argument
    add("--resume", action="store_true", help="continue the run in --output, or start it if there is none")
    add("--overwrite", action="store_true", help="replace the run in --output")
    add("--quiet", action="store_true", help="show no progress")
    return parser


def make_job(arguments: list[str]) -> Job:
    from hpga_mpi.run.job import Job  # Only rank 0 needs the readers and writers.

    parser = make_parser()
    options = parser.parse_args(arguments)
    values: dict[str, Given] = {}
    tables = [key for key, value in vars(options).items() if value]
    if not (options.file or options.graph or options.set or any(rule.is_a_graph for rule in rules_asked(tables))):
        parser.error("name a graph or a CONFIG.yaml")
    if options.file and is_a_config(options.file):
        from hpga_mpi.reading.yamlfile import load_mapping

        values = load_mapping(Path(options.file))
    elif options.file and options.graph:
        parser.error(f"two graphs are named, {options.file} and {options.graph} (a config's name ends in .yaml)")
    elif options.file:
        values = {"graph": Given(options.file, "GRAPH")}
    for assignment in options.set:
        values = merge(values, parse_assignment(assignment))
    values = merge(values, given_options(options, flatten(Settings())))
    if launcher.is_present() and "ranks" in values:
        if values["ranks"].where.startswith("--"):
            raise InputError("--ranks starts its own ranks, but a launcher started this run. Leave out one of the two.")
        if (ranks := values.pop("ranks")).value is not None:
            print(f"hpga-mpi: note: {ranks.where}: `ranks` is ignored under a launcher", file=sys.stderr, flush=True)
    refuse_contradictions(settings := check(Settings, values), values)
    return Job(
        settings,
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
        world = join_launcher()
    except (InputError, MachineError) as error:
        if launcher.task_number() == 0:
            raise
        time.sleep(1)  # The launcher may end task 0 as soon as another fails, before it has spoken.
        return _status_of(error)
    stop.listen()  # MPICH has just put in its own handler for SIGUSR1.
    status, said = 0, list[object]()

    def say(ending: Ending) -> None:
        """Once, unless the result has changed since."""
        from hpga_mpi.run.summary import summarize

        if (gist := (ending.record.seconds_to_best, ending.record.lower_bound)) not in said:
            said.append(gist)
            show(summarize(ending))

    try:
        if ending := _solve(world, arguments, began, stop, say):
            from hpga_mpi.run.summary import exit_status

            say(ending)
            status = exit_status(ending)
    except (InputError, MachineError) as error:
        if world.rank == 0:
            print(f"hpga-mpi: error: {error}", file=sys.stderr, flush=True)
        status = _status_of(error)
    status = world.broadcast(status)
    world.close()
    return status


def _solve(
    world: World, arguments: list[str], began: float, stop: StopRequest, say: Callable[[Ending], None]
) -> Ending | None:
    if world.size > 1:
        parent = os.getppid()  # Ranks that outlive a killed launcher would hold the folder's lock.
        last_words = say if launcher.kills_soon_after_signal() else None
        return solve(
            world,
            lambda: replace(make_job(arguments), last_words=last_words),
            began,
            lambda: stop() or os.getppid() != parent,
        )
    job = make_job(arguments)
    if (job.settings.ranks or 1) == 1:
        return solve(world, lambda: job, began, stop)
    from hpga_mpi.run.own_ranks import solve_on_own_ranks

    return solve_on_own_ranks(job, began, stop)


def _status_of(error: Exception) -> int:
    return 2 if isinstance(error, InputError) else FAILURE_STATUS
