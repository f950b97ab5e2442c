"""Helpers for the tests. The checks here share no code with the solver."""

import csv
import itertools
import json
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st

from hpga_mpi.problem.adjacency import Adjacency

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLE = ROOT / "configs/graphs/random250.col"
MPIRUN = str(beside if (beside := Path(sys.executable).with_name("mpirun")).exists() else "mpirun")

needs_shared = pytest.mark.skipif(not (SHARED / "graphs").is_dir(), reason="the public graphs in ../shared are absent")
seeds = st.integers(0, 2**32)


def random_edges(n, density, seed=0):
    rng = random.Random(seed)
    return [pair for pair in itertools.combinations(range(n), 2) if rng.random() < density]


@st.composite
def graphs(draw, min_vertices=1, max_vertices=40):
    """(n, edges)"""
    n = draw(st.integers(min_vertices, max_vertices))
    return n, random_edges(n, draw(st.sampled_from([0.02, 0.1, 0.3, 0.5, 0.9])), draw(seeds))


def adjacency(n, edges):
    return Adjacency.from_edges(n, np.array(edges, np.int32))


def neighbor_sets(n, edges):
    neighbors = [set() for _ in range(n)]
    for u, v in edges:
        neighbors[u].add(v)
        neighbors[v].add(u)
    return neighbors


def conflicts(edges, colors):
    return sum(colors[u] == colors[v] and colors[u] >= 0 for u, v in edges)


def random_colors(n, k, seed):
    return np.random.default_rng(seed).integers(k, size=n, dtype=np.int32)


def write_dimacs(path, n, edges):
    path.write_text(f"p edge {n} {len(edges)}\n" + "".join(f"e {u + 1} {v + 1}\n" for u, v in edges))
    return path


def command(*arguments, ranks=None):
    launcher = [MPIRUN, "-n", ranks] if ranks else []
    return list(map(str, [*launcher, sys.executable, "-m", "hpga_mpi", *arguments]))


@contextmanager
def started(words, **options):
    """A process that does not outlive the test, nor do its ranks."""
    options["env"] = {**os.environ, **options.get("env", {})}
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(list(map(str, words)), text=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                kill_tree(process.pid)


def descendants(pid):
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True).stdout
    pairs = [tuple(map(int, line.split())) for line in table.splitlines()]
    found = [pid]
    for parent in found:
        found += [child for child, its_parent in pairs if its_parent == parent]
    return found[1:]


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


def kill_tree(pid):
    for each in [*descendants(pid), pid]:
        with suppress(ProcessLookupError):
            os.kill(each, signal.SIGKILL)


def run(words, timeout=120, **options):
    with started(words, **options) as process:
        out, err = process.communicate(timeout=timeout)
    return subprocess.CompletedProcess(words, process.returncode, out, err)


def run_cli(*arguments, ranks=None, **options):
    return run(command(*arguments, ranks=ranks), **options)


def wait_until(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def read_result(folder):
    return json.loads((folder / "result.json").read_text())


def has_searched(folder):
    return (folder / "result.json").exists() and read_result(folder)["history"][-1]["island"] is not None


def check_run(folder, graph, *, was_killed=False):
    """Check a run's folder against a DIMACS file, and return its result.json."""
    lines = [line.split() for line in graph.read_text().splitlines()]
    n = next(int(words[2]) for words in lines if words[:1] == ["p"])
    edges = {frozenset(words[1:3]) for words in lines if words[:1] == ["e"] and words[1] != words[2]}
    result = read_result(folder)
    with open(folder / "coloring.csv", newline="", encoding="utf-8-sig") as file:
        color = {row["vertex"]: int(row["color"]) for row in csv.DictReader(file)}
    assert set(color) == set(map(str, range(1, n + 1)))
    assert all(color[u] != color[v] for u, v in edges)
    used = set(color.values())
    assert used == set(range(len(used)))
    assert len(used) <= result["num_colors"] if was_killed else len(used) == result["num_colors"]
    assert all(frozenset(map(str, pair)) in edges for pair in itertools.combinations(result["clique"], 2))
    assert len(result["clique"]) <= result["lower_bound"] <= result["num_colors"]
    assert result["optimal"] == (result["lower_bound"] == result["num_colors"])
    counts = [entry["num_colors"] for entry in result["history"]]
    assert counts == sorted(set(counts), reverse=True) and counts[-1] == result["num_colors"]
    return result


def assert_refused(outcome, *phrases, status=2):
    assert outcome.returncode == status, outcome.stderr
    assert outcome.stderr.count("hpga-mpi: error:") == 1 and "Traceback" not in outcome.stderr, outcome.stderr
    for phrase in phrases:
        assert phrase in outcome.stderr


def networkx_graph(n, edges):
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges)
    return graph


def chromatic_number(n, edges):
    """By backtracking."""
    near, colors = neighbor_sets(n, edges), {}

    def extends(k):
        if len(colors) == n:
            return True
        seen = {v: {colors[u] for u in near[v] if u in colors} for v in range(n) if v not in colors}
        v = max(seen, key=lambda v: (len(seen[v]), len(near[v])))
        for color in set(range(min(k, max(colors.values(), default=-1) + 2))) - seen[v]:
            colors[v] = color
            if extends(k):
                return True
        colors.pop(v, None)
        return False

    return next(k for k in itertools.count(1) if extends(k))


def mycielskian(n, edges, layers):
    both_ways = [*edges, *((v, u) for u, v in edges)]
    upward = [(j * n + u, j * n + n + v) for j in range(layers) for u, v in both_ways]
    apex = n * (layers + 1)
    return apex + 1, [*edges, *upward, *((v, apex) for v in range(apex - n, apex))]


def shuffled(n, edges, rng):
    order = rng.sample(range(n), n)
    return [(order[u], order[v]) for u, v in edges]


def write_random_binary(path, n):
    """A binary DIMACS file of density 0.5."""
    rng, header = np.random.default_rng(1), f"p edge {n} 0\n"
    rows = (np.packbits(np.append(rng.integers(2, size=v, dtype=np.uint8), np.uint8(0))).tobytes() for v in range(n))
    path.write_bytes(f"{len(header)}\n{header}".encode() + b"".join(rows))
    return path


def is_legal_in_binary(graph, folder):
    colors = np.loadtxt(folder / "coloring.csv", int, delimiter=",", skiprows=1)[:, 1]
    with graph.open("rb") as file:
        n = int(file.read(int(file.readline())).split()[2])
        rows = (np.unpackbits(np.frombuffer(file.read(v // 8 + 1), np.uint8), count=v) for v in range(n))
        return len(colors) == n and not any(row[colors[:v] == colors[v]].any() for v, row in enumerate(rows))
