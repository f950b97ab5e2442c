"""A run as its caller states it, and the checks and presolve that rank 0 does before any search."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np

from hpga_mpi.formats import reading
from hpga_mpi.formats.color_table import MAX_COLOR, Entry, place, read_entries
from hpga_mpi.methods.kernels import forced_form
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.verify import clashing_edges, describe_clash
from hpga_mpi.presolve.bounds import Bounds
from hpga_mpi.presolve.problem import Problem
from hpga_mpi.proofs.base import FalseProof
from hpga_mpi.run.journal import Journal
from hpga_mpi.run.settings import Settings
from hpga_mpi.store.folder import new_folder
from hpga_mpi.store.progress import Progress
from hpga_mpi.store.records import LayoutRecord
from hpga_mpi.store.run_files import Past, Store


class Inputs(NamedTuple):
    """What the files and objects say, checked."""

    graph: Graph
    fixed: Ints | None


@dataclass
class Job:
    settings: Settings
    warn: Callable[[str], None]
    graph: Graph | None = None  # In place of the file `settings.graph`.
    fixed: Mapping[Any, int] | None = None  # In place of the file `settings.fixed`.
    resume: bool = False
    overwrite: bool = False
    quiet: bool = True
    makes_folder: bool = False  # When `settings.output` names none.
    inputs: Inputs | None = None  # If they have been read already.
    clock: Callable[[], float] = time.monotonic

    def read_inputs(self) -> Inputs:
        self._check_flags()
        graph = self.graph or reading.read(Path(self.settings.graph or ""), self.settings)
        for warning in graph.warnings:
            self.warn(warning)
        return Inputs(graph, self._read_fixed(graph))

    def prepare(
        self, layout: LayoutRecord, began: float, is_interrupted: Callable[[], bool], cleanup: ExitStack
    ) -> tuple[Problem, Journal]:
        """Read and check all input, presolve, and save the first coloring."""
        progress = Progress(quiet=self.quiet)
        graph, fixed = self.inputs or self.read_inputs()
        bounds = Bounds(graph.adjacency, fixed)
        store = self._open_store(graph, cleanup)
        past = self._resume(store, graph, bounds) if store and store.holds_run and self.resume else Past()

        seed = self.settings.seed
        if seed is None:
            seed = past.record.seed if past.record else int.from_bytes(os.urandom(4), "little")
        settings = msgspec.structs.replace(self.settings, seed=seed, output=str(store.path) if store else None)
        journal = Journal(
            graph, bounds, settings, layout, began=began, past=past, store=store, progress=progress, clock=self.clock
        )
        progress.say(f"{graph.describe()}\n{graph.describe_reading()}")
        progress.say(f"ranks {layout.ranks}, islands {len(layout.islands)}, seed {seed}")
        problem = Problem(
            bounds,
            settings,
            seed,
            lambda: is_interrupted() or journal.is_out_of_time(),
            is_resumed=bool(past.colorings),
        )
        journal.estimate, journal.start_seconds = problem.estimate, problem.start_seconds
        journal.note_bounds(None, problem.start_method)
        return problem, journal

    def _check_flags(self) -> None:
        forced_form()
        if self.graph is None and not self.settings.graph:
            raise InputError("no graph is named. Give one with --graph, or with the key `graph`.")
        if self.resume and self.overwrite:
            raise InputError("--resume and --overwrite contradict each other. Choose one.")
        if self.resume and not self.settings.output:
            raise InputError("--resume needs --output, the folder of the run to continue.")

    def _read_fixed(self, graph: Graph) -> Ints | None:
        if self.fixed is None and not self.settings.fixed:
            return None
        entries = read_entries(Path(self.settings.fixed), graph.names) if self.settings.fixed else self._fixed_entries()
        colors, faults = place(entries, graph.names)
        clashes = clashing_edges(graph, colors)
        faults += [f"{self.settings.fixed or 'fixed'}: {describe_clash(graph, colors, edge)}" for edge in clashes[:1]]
        if faults:
            raise InputError(f"{faults[0]}. Mend the fixed colors.")
        if self.settings.fixed and not count_colors(colors):
            self.warn(f"{self.settings.fixed} fixes no colors")
        return colors

    def _fixed_entries(self) -> Iterable[Entry]:
        for label, color in (self.fixed or {}).items():
            if isinstance(color, bool) or not isinstance(color, Integral) or not 0 <= int(color) < MAX_COLOR:
                raise InputError(f"fixed: {quote(label)} has {color!r}, not a whole number from 0 to {MAX_COLOR - 1}.")
            yield Entry("fixed", label, int(color))

    def _open_store(self, graph: Graph, cleanup: ExitStack) -> Store | None:
        if not self.settings.output and not self.makes_folder:
            return None
        path = Path(self.settings.output) if self.settings.output else new_folder(graph.name)
        store = Store(path, resume=self.resume, overwrite=self.overwrite)
        cleanup.callback(store.lock.release)
        if not store.lock.is_supported:
            self.warn(f"the file system of {path} has no locks, so make sure that no other run writes there")
        return store

    def _resume(self, store: Store, graph: Graph, bounds: Bounds) -> Past:
        """Stored colorings and cliques are checked like any other."""
        past = store.read_past(graph)
        whole = [colors for colors in past.colorings if bounds.is_proper(colors)]
        past.colorings = [colors for colors in whole if bounds.contraction.keeps_fixed(colors)]
        if whole and min(whole, key=count_colors) is not min(past.colorings, key=count_colors, default=None):
            raise InputError(f"the coloring in {store.path} does not keep these fixed colors. Choose another --output.")
        if not whole and not past.record:
            raise InputError(f"{store.path} holds nothing readable of this graph. Replace it with --overwrite.")
        if not whole:
            past.warnings.append(f"the coloring in {store.path} is lost or damaged; the search starts again")
        for warning in past.warnings:
            self.warn(warning)
        for colors in past.colorings:
            bounds.offer_coloring(bounds.contraction.contract(colors))
        if past.proof:
            try:
                bounds.adopt(past.proof.certificate)
            except FalseProof:
                self.warn(f"the proof in {store.path} is damaged, or needs other fixed colors; its bound is dropped")
        if past.checkpoint:
            bounds.offer_original_clique(np.array(past.checkpoint.clique, np.int32))
        if past.record and len(past.record.clique) > len(bounds.clique):
            found = [graph.names.find(label) for label in past.record.clique]
            bounds.offer_original_clique(np.array([vertex for vertex in found if vertex is not None], np.int32))
        return past
