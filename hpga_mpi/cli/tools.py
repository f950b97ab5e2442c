"""The commands beside solving: verify, generate, bench and report."""

from argparse import Namespace
from pathlib import Path

from hpga_mpi.cli import verify
from hpga_mpi.cli.common import Parser, given_options, parse_assignment, show, warn
from hpga_mpi.common.errors import MachineError
from hpga_mpi.common.schema import Given, build, merge
from hpga_mpi.experiments import generators
from hpga_mpi.store.folder import make_folder, write_atomically
from hpga_mpi.store.ledger import foreign


def run(arguments: list[str]) -> int:
    parser = Parser(prog="hpga-mpi")
    commands = parser.add_subparsers()

    command = commands.add_parser("verify", description=verify.EXAMPLES)
    verify.add_options(command)

    kinds = "\n".join(f"  {name:12}{kind.make.__doc__}" for name, kind in generators.KINDS.items())
    command = commands.add_parser("generate", description="Write a graph as a DIMACS file.", epilog=f"kinds:\n{kinds}")
    command.set_defaults(run=generate)
    command.add_argument("kind", metavar="KIND")
    command.add_argument("--size", metavar="N", help="the side of the queens' board")
    command.add_argument("--vertices", metavar="N")
    command.add_argument("--colors", metavar="K")
    command.add_argument("--density", metavar="P", help="the share of the allowed pairs that are edges")
    command.add_argument("--seed", metavar="S", help="default: drawn, and recorded in the file")
    command.add_argument("--output", metavar="FILE", type=Path, required=True)
    command.add_argument("--solution", metavar="FILE", type=Path, help="also write the planted coloring")

    command = commands.add_parser("bench", description="Run an experiment's grid, or continue it.")
    command.set_defaults(run=bench)
    command.add_argument("experiment", metavar="EXPERIMENT.yaml", type=Path)
    command.add_argument("--output", metavar="DIR", type=Path, required=True)
    command.add_argument("--graph-dir", metavar="DIR", help="the folder that holds the graphs it names")
    command.add_argument("--seeds", metavar="N", help="use the seeds 1 to N")
    command.add_argument("--ranks", metavar="N,N", help="the rank counts")
    command.add_argument("--launcher", metavar="COMMAND", help="such as 'srun --mpi=pmi2 -n {ranks}'")
    command.add_argument(
        "--shard", metavar="I/N", default="0/1", help="run share I of N, counted from 0, or `array` in a job array"
    )
    command.add_argument("--dry-run", action="store_true", help="list the runs still to do and their most core-hours")
    command.add_argument("--retry-failed", action="store_true", help="run the failed runs again")
    command.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help="such as config.time_limit=5")
    command.add_argument("--quiet", action="store_true", help="show no progress")

    command = commands.add_parser("report", description="Write DIR/report.html for a run or an experiment.")
    command.set_defaults(run=report)
    command.add_argument("folder", metavar="DIR", type=Path)

    options = commands.choices[arguments[0]].parse_args(arguments[1:])
    status: int = options.run(options)
    return status


def generate(options: Namespace) -> int:
    recipe = build(generators.Recipe, given_options(options, generators.Recipe.__struct_fields__))
    generated = generators.generate(recipe)
    files = [(options.output, generated.dimacs())]
    if options.solution:
        files.append((options.solution, generated.solution()))
    is_own = options.output.is_file() and options.output.read_bytes().startswith(generators.SIGNATURE)
    for path, data in files:
        is_own_solution = is_own and path.is_file() and path.read_bytes().startswith(b"vertex,color\n1,")
        if path.is_file() and not (is_own if path == options.output else is_own_solution) and path.read_bytes() != data:
            raise foreign(path)
    for path, data in files:
        make_folder(path.absolute().parent)
        write_atomically(path.absolute(), data)
    show(f"{options.output}: {generated.graph.num_vertices} vertices, {generated.graph.num_edges} edges")
    return 0


def bench(options: Namespace) -> int:
    from hpga_mpi.experiments import bench, experiment, shards

    overrides: dict[str, Given] = {}
    for assignment in options.set:
        overrides = merge(overrides, parse_assignment(assignment))
    overrides = merge(overrides, given_options(options, ("graph_dir", "seeds", "ranks", "launcher")))
    plan = experiment.load(options.experiment, overrides)
    shard = shards.parse_shard(options.shard, output := options.output.absolute())
    runs = bench.Bench(plan, output, shard, retry=options.retry_failed, warn=warn)
    if options.dry_run:
        show(runs.describe_remaining())
        return 0
    rows = runs.run(quiet=options.quiet)
    failed = sum(row.status != "ok" for row in rows)
    show(f"{len(rows)} runs, {failed} failed, in {options.output / 'runs.csv'}. Plot them with `hpga-mpi report`.")
    return int(failed > 0)


def report(options: Namespace) -> int:
    try:
        from hpga_mpi.report import write_report

        page = write_report(options.folder)
    except ModuleNotFoundError as error:
        raise MachineError(f'report needs {error.name}. In the checkout, run `pip install ".[report]"`.') from None
    show(str(page))
    return 0
