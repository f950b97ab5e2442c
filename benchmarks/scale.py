"""Throughput by ranks, memory, large graphs and the costs of recording, reporting and coordinating. Linux only."""

from __future__ import annotations

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean
from timeit import timeit
from unittest.mock import patch

from common import command, solve, timed, write_power_law
from simulated_islands import SimulatedIslands
from virtual_cluster import VirtualCluster

from hpga_mpi.cli.solve import make_job
from hpga_mpi.experiments.table import RUNS, Row, write_table
from hpga_mpi.parallel.roles.loop import Rank
from hpga_mpi.parallel.strategy.pace import SHORTEST_SLICE
from hpga_mpi.parallel.strategy.tasks import IslandProgress, Task
from hpga_mpi.run.settings import Settings
from hpga_mpi.store.codec import encode_json
from hpga_mpi.store.records import Trace
from hpga_mpi.store.trace import Tracer


def throughput(folder: Path, scratch: Path) -> None:
    """Iterations over the whole run's seconds, start-up included. The rank counts take turns, as machines drift."""
    rates: dict[int, list[float]] = {1: [], 2: [], 56: []}
    for seed in (1, 2, 3):
        for ranks, seconds in ((1, 20), (2, 20), (56, 40)):
            options = "--method", "memetic", "--colors", 82, "--time-limit", seconds, "--seed", seed
            result = solve(ranks, folder / "DSJC1000.5.col", *options)
            rates[ranks].append(result["iterations"] / result["seconds"])
            print(f"seed {seed}, {ranks:2} ranks: {rates[ranks][-1] / 1e6:.2f}M iterations a second", flush=True)
    one, two, many = map(mean, rates.values())
    print(f"2 ranks: {two / one:.2f} times one process; 56 ranks: {many / two:.0%} of 2 ranks")


def watch(ranks: int, scratch: Path, *arguments: object) -> tuple[float, list[float], float]:
    """In MB: the highest peak RSS of a rank, each rank's PSS when their sum was highest, and their shared memory."""
    output = scratch / f"watched-{time.time_ns()}"
    process = subprocess.Popen(command(ranks, *arguments, "--output", output), stdout=subprocess.DEVNULL)
    peak, steady, shared = 0.0, [0.0], 0.0
    while process.poll() is None:
        texts = []
        for path in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                words = (path / "cmdline").read_text().split("\0")
                if words[0] == sys.executable and str(output) in words:
                    texts.append((path / "status").read_text() + (path / "smaps_rollup").read_text())
        sizes = [{key: int(kb) / 1024 for key, kb in re.findall(r"(\w+):\s+(\d+) kB", text)} for text in texts]
        peak = max([peak, *(size.get("VmHWM", 0) for size in sizes)])
        with suppress(OSError, KeyError):
            is_running = json.loads((output / "result.json").read_text())["stop_reason"] is None
            if len(sizes) == ranks and is_running and sum(size["Pss"] for size in sizes) > sum(steady):
                steady, shared = [size["Pss"] for size in sizes], sum(size["Pss_Shmem"] for size in sizes)
        time.sleep(0.25)
    return peak, steady, shared


def memory(folder: Path, scratch: Path) -> None:
    print(f"DSJC1000.5, peak of one rank: {watch(2, scratch, folder / 'DSJC1000.5.col', '--time-limit', 5)[0]:.0f} MB")
    # Uniform degrees leave nothing for presolve to set aside, so the whole graph is shared.
    write_power_law(path := scratch / "uniform.col", 100_000, 10_000_000, exponent=0)
    cases: dict[str, list[object]] = {
        "DSJC250.5": [folder / "DSJC250.5.col", "--time-limit", "5"],
        "10M edges (81 MB of lists), weighting": [path, "--time-limit", "15", "--method", "weighting"],
        "10M edges, all methods": [path, "--time-limit", "15"],
    }
    for name, arguments in cases.items():
        _, sizes, shared = watch(8, scratch, *arguments)
        each = ", ".join(f"{size:.0f}" for size in sizes)
        print(f"{name}, 8 ranks: PSS {sum(sizes):.0f} MB ({each}), of which shared {shared:.0f} MB")


def dense(graph: Path, scratch: Path) -> None:
    """A long run on a large dense graph, whose file stands in place of the folder, and what further ranks add."""
    for ranks, seconds in ((2, 180), (8, 15)):
        peak, sizes, _ = watch(ranks, scratch, graph, "--time-limit", seconds, "--seed", 1)
        colors = json.loads(max(scratch.glob("watched-*/result.json")).read_text())["num_colors"]
        each = ", ".join(f"{size:.0f}" for size in sizes)
        print(
            f"{ranks} ranks, {seconds} s: {colors} colors; PSS {sum(sizes):.0f} MB ({each}); peak of one {peak:.0f} MB"
        )


def large(folder: Path, scratch: Path) -> None:
    write_power_law(path := scratch / "power.col", 1_000_000, 10_000_000)
    result = solve(1, path, "--time-limit", 12)
    steps = ", ".join(f"{entry['num_colors']} at {entry['seconds']:.1f} s" for entry in result["history"])
    print(f"colors: {steps}; lower bound {result['lower_bound']}; {result['wall']:.1f} s of wall time")
    print(f"peak memory {watch(1, scratch, path, '--time-limit', 12)[0]:.0f} MB")


def reading(folder: Path, scratch: Path) -> None:
    program = """import re, sys, time
from hpga_mpi import read_graph
def peak(): return int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1024
before, began = peak(), time.perf_counter()
read_graph(sys.argv[1])
print(time.perf_counter() - began, peak() - before)"""
    for suffix in (".col", ".mtx", ".edges"):
        costs = []
        for edges in (10**6, 10**7):
            write_power_law(path := scratch / f"graph{suffix}", edges // 10, edges)
            costs.append(
                min(list(map(float, timed([sys.executable, "-c", program, str(path)])[1].split())) for _ in range(3))
            )
        (seconds1, size1), (seconds10, size10) = costs
        print(
            f"{suffix:7} 1M edges: {seconds1:.2f} s, {size1:.0f} MB; 10M: {seconds10:.2f} s, {size10:.0f} MB; "
            f"{seconds10 / seconds1:.1f} times the time, {size10 / size1:.1f} times the memory"
        )


def recording(folder: Path, scratch: Path) -> None:
    """The trace at its worst, when every status brings a new task and a new record. Then the roles' accounts."""
    tracer, statuses, days = Tracer(Trace()), 300_000, 7
    began = time.perf_counter()
    for number in range(statuses):
        task, seconds = Task(0, 50 + number % 7, "tabu"), number * days * 86400 / statuses
        tracer.note_task(seconds, number % 5, task)
        tracer.note_progress(seconds, IslandProgress(number % 5, task, 1, number, [(number, 1)]))
    cost = (time.perf_counter() - began) / statuses
    print(f"{cost * 1e6:.1f} us a status, which is {cost * 1e9 / SHORTEST_SLICE:.3%} of the shortest slice")
    print(f"trace.json after {days} simulated days: {len(encode_json(tracer.data, indent=-1)) / 1000:.0f} kB")
    settings = "--method", "tabu", "--colors", "82", "--time-limit", "5", "--seed", "1", "--quiet"
    job = make_job([str(folder / "DSJC1000.5.col"), *settings])
    job.makes_folder = False
    with patch.object(Rank, "_lap", autospec=True, side_effect=vars(Rank)["_lap"]) as lap:
        VirtualCluster(job, 1).run()
    cost = timeit(partial(lap.side_effect, lap.call_args.args[0]), number=10**5) / 10**5
    print(f"timing the roles takes {lap.call_count * cost / 5:.2%} of a tabu run")


def report(folder: Path, scratch: Path) -> None:
    """Made-up runs: 25 graphs, 4 variants, 5 rank counts and 20 seeds."""
    from hpga_mpi.report import write_report

    rng, rows = random.Random(1), []
    for graph, variant, ranks, seed in product(range(25), "abcd", (1, 2, 12, 23, 56), range(20)):
        seconds = min(10.0, 0.3 + rng.expovariate(0.1 * ranks))
        row = Row(graph=f"g{graph}", variant=variant, ranks=ranks, seed=seed, status="ok", target=20, seconds=seconds)
        row.reached, row.num_colors, row.startup_seconds = seconds < 10, 20 + (seconds == 10), 0.3
        row.seconds_to_best, row.seconds_to_target = seconds, seconds if row.reached else None
        rows.append(row)
    write_table(scratch / RUNS, rows)
    began = time.perf_counter()
    write_report(scratch)
    print(f"a report on {len(rows)} runs takes {time.perf_counter() - began:.1f} s")


def coordinator(folder: Path, scratch: Path) -> None:
    """The real coordinator, decoding and answering the statuses of 1000 simulated islands. No MPI is involved."""
    islands = SimulatedIslands(Settings(graph=str(folder / "DSJC1000.5.col"), seed=1, time_limit=None))
    count, rounds, rng = len(islands.layout), 60, random.Random(1)
    for generation in range(rounds):
        for island in range(count):
            islands.report(island, rng.randint(5, 20), generation)
    print(f"{count} islands send {count * 1e9 / islands.work:.0f} statuses a second; ", end="")
    print(f"rank 0 can answer {rounds * count / islands.busy_seconds:.0f}")
    tasks = {assignment.task for assignment in islands.held.values()}
    print(f"they hold {len(tasks)} different tasks, at {len({task.num_colors for task in tasks})} values of k")


def main() -> None:
    kinds = throughput, memory, dense, large, reading, recording, report, coordinator
    benchmarks = {each.__name__: each for each in kinds}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("folder", type=Path, nargs="?", default=Path(), help="the folder of DIMACS files")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmarks[options.benchmark](options.folder, Path(scratch))


if __name__ == "__main__":
    main()
