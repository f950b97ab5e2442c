"""A user's own search, named as `--method MODULE:CLASS`. docs/own-method.md is its guide."""

from __future__ import annotations

import importlib
import importlib.util
import operator
import sys
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import Given, Integer, Number, Text, convert
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.search.base import Search
from hpga_mpi.search.individuals import COLORS, SCORE, individual

_KINDS = {bool: bool, int: Integer, float: Number, str: Text}  # Of the attributes that are parameters.


class Method:
    """The base class of your own search. Override `step`, and perhaps `begin` and `meet`.

    Each slave makes one for each number of colors that it tries. A class attribute that holds a number, a text or a
    truth value is a parameter, which the key `parameters` may set.

    Attributes:
        num_vertices: The vertices are numbered from 0. They are those of the graph that still need searching.
        num_colors: The colors to use are 0 up to one less than this.
        neighbors: All vertices' neighbors. Those of v are `neighbors[starts[v]:ends[v]]`, in rising order.
        colors: A coloring to start from, which may have conflicts. It is yours to change.
        rng: This slave's random numbers, drawn from the run's seed.
    """

    def __init__(self, graph: Adjacency, num_colors: int, colors: Ints, rng: np.random.Generator) -> None:
        self.num_vertices, self.num_colors, self.colors, self.rng = graph.num_vertices, num_colors, colors, rng
        self.starts, self.ends = _read_only(graph.starts), _read_only(graph.ends)
        self.neighbors = _read_only(graph.neighbors)
        self._counted_moves: int | None = None

    def neighbors_of(self, vertex: int) -> Ints:
        return self.neighbors[self.starts[vertex] : self.ends[vertex]]

    def count_moves(self, moves: int) -> None:
        """Add to the iterations that the run reports. Until it is first called, each step counts as one."""
        self._counted_moves = (self._counted_moves or 0) + max(0, operator.index(moves))

    def begin(self) -> None:
        """Get ready. The parameters are set."""

    def step(self) -> ArrayLike:
        """Search for a few milliseconds, and return a color for each vertex. It may have conflicts, or -1 for none."""
        raise NotImplementedError(f"{type(self).__name__} has no step()")

    def meet(self, colors: Ints, score: int) -> None:
        """Take note of the best coloring of the island's other slaves. Its score counts conflicts and gaps."""


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    """The node's ranks share the graph."""
    view = array.view()
    view.flags.writeable = False
    return view


class OwnSearch(Search):
    """Runs a `Method`, and trusts nothing that it returns."""

    name: ClassVar[str]

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        start = saved[0, COLORS:] if len(saved) else incumbent
        colors = self.fit(np.empty(0, np.int32) if start is None else start)
        self._best = individual(colors, self.graph.count_conflicts(colors))
        with self._blame():
            self._method = load_class(self.name)(self.graph, self.num_colors, colors, self.rng)
            vars(self._method).update(read_parameters(self.name, self.settings.parameters))
            self._method.begin()

    def step(self, work: int) -> bool:
        began = time.perf_counter_ns()
        with self._blame():
            answer = self._method.step()
        colors = self._checked(answer)
        self.score = self.graph.count_conflicts(colors) + int(np.count_nonzero(colors < 0))
        self.solution = None if self.score else colors
        if self.score <= self._best[0, SCORE]:
            self._best = individual(colors, self.score)
        counted = getattr(self._method, "_counted_moves", None)
        self.iterations = self.iterations + 1 if counted is None else max(self.iterations, counted)
        # A run that counts generations must repeat, so it cannot go by the clock.
        self.work += work if self.settings.max_generations else time.perf_counter_ns() - began
        return True

    def emigrants(self) -> Ints:
        return self._best

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        if len(elite):
            with self._blame():
                self._method.meet(elite[0, COLORS:].copy(), int(elite[0, SCORE]))

    def _checked(self, answer: object) -> Ints:
        n, k = self.graph.num_vertices, self.num_colors
        try:
            colors = np.asarray(answer)
        except (TypeError, ValueError):
            colors = np.asarray(None)
        if colors.dtype.kind not in "iu" or colors.shape != (n,):
            found = quote(answer) if not colors.ndim else f"an array of {colors.dtype} with the shape {colors.shape}"
        elif colors.min() < -1 or colors.max() >= k:
            found = f"colors from {colors.min()} to {colors.max()}"
        else:
            return colors.astype(np.int32)
        raise MachineError(
            f"the method {self.name} failed: step() must return {n} whole numbers from -1 to {k - 1}, "
            f"but returned {found}. The best coloring so far is kept."
        )

    @contextmanager
    def _blame(self) -> Iterator[None]:
        try:
            yield
        except (MemoryError, KeyboardInterrupt):
            raise
        except BaseException as error:  # Its `sys.exit` would leave the other ranks waiting.
            message = f"the method {self.name} failed. The best coloring so far is kept.\n{_own_traceback(error)}"
            raise MachineError(message) from error


@cache
def search_class(name: str) -> type[Search]:
    """It imports nothing. The user's module is loaded when a search begins."""
    return type("OwnSearch", (OwnSearch,), {"name": name})


@cache
def load_class(name: str) -> type[Method]:
    place, _, class_name = name.rpartition(":")
    try:
        module = _load_file(Path(place)) if place.endswith(".py") else importlib.import_module(place)
    except (Exception, SystemExit) as error:
        is_missing = isinstance(error, ModuleNotFoundError) and f"{place}.".startswith(f"{error.name}.")
        if is_missing or (place.endswith(".py") and not Path(place).is_file()):
            raise InputError(f"--method {name}: cannot find {place}. Name a module, or a .py file's path.") from None
        raise InputError(f"--method {name}: importing it failed. Mend it.\n{_own_traceback(error)}") from None
    kind = getattr(module, class_name, None)
    if not (isinstance(kind, type) and issubclass(kind, Method)):
        raise InputError(f"--method {name}: {place} has no subclass of hpga_mpi.Method by that name. Check the name.")
    return kind


def _load_file(path: Path) -> object:
    spec = importlib.util.spec_from_file_location(f"_hpga_mpi_method_{path.stem}", path)
    assert spec and spec.loader
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:  # It may import the files beside it, which must hide no library.
        sys.path.append(str(path.parent))
    spec.loader.exec_module(module)
    return module


def read_parameters(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Each value as the type of the class's default. Keys are compared in lower case, as everywhere."""
    kind, values = load_class(name), {}
    known = {key.lower(): key for key in dir(kind) if key[0] != "_" and type(getattr(kind, key)) in _KINDS}
    for key, value in given.items():
        if (attribute := known.get(key.lower())) is None:
            raise InputError(f"parameters.{key}: {name} has no such parameter. It has: {', '.join(known) or 'none'}.")
        values[attribute] = convert(Given(value, ""), _KINDS[type(getattr(kind, attribute))], f"parameters.{key}")
    return values


def _own_traceback(error: BaseException) -> str:
    """Without the frames that lead to the user's code."""
    trace = traceback.TracebackException.from_exception(error)
    while trace.stack and (trace.stack[0].filename == __file__ or "importlib" in trace.stack[0].filename):
        del trace.stack[0]
    return "".join(trace.format()).rstrip()
