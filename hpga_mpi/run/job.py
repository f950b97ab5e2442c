"""A run as its caller states it, and the checks and presolve that rank 0 does before any search."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from hpga_mpi.bounds.constrained import ConstrainedBounds
from hpga_mpi.bounds.plain import PlainBounds
from hpga_mpi.common.builds import forced_form
from hpga_mpi.common.errors import InputError
from hpga_mpi.parallel.activities import ACTIVITIES
from hpga_mpi.parallel.roles.role import Activities
from hpga_mpi.presolve.parts import Part
from hpga_mpi.presolve.presolved import Presolved
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.run.ending import Ending
from hpga_mpi.run.inputs import Source, Tables, needs_graph, read_inputs, with_tables
from hpga_mpi.run.journal import Journal
from hpga_mpi.run.resuming import keep_inputs, resume
from hpga_mpi.run.settings import Settings
from hpga_mpi.search.registry import METHODS, is_own, method_named
from hpga_mpi.store.folder import new_folder
from hpga_mpi.store.progress import Progress
from hpga_mpi.store.records import EnvironmentRecord, LayoutRecord
from hpga_mpi.store.run_files import Past, Store


@dataclass
class Job:
    settings: Settings
    warn: Callable[[str], None]
    graph: Source | None = None  # In place of the file `settings.graph`.
    tables: Tables = field(default_factory=dict)
    resume: bool = False
    overwrite: bool = False
    quiet: bool = True
    makes_folder: bool = False  # When `settings.output` names none.
    inputs: Rulebook | None = None  # If they have been read already.
    activities: Activities = field(default_factory=ACTIVITIES.copy)
    clock: Callable[[], float] = time.monotonic
    environment: EnvironmentRecord | None = None
    on_best: Callable[[Ending], bool] | None = None  # Called at each improvement. True stops the run.
    last_words: Callable[[Ending], None] | None = None  # Called on a signal, where the ranks will soon be killed.

    def read_inputs(self) -> Rulebook:
        self._check_flags()
        source = self.graph if self.graph is not None else Path(self.settings.graph) if self.settings.graph else None
        return read_inputs(source, with_tables(self.settings, self.tables), self.warn)

    def activities_for(self, problem: Presolved) -> Activities:
        names = self.settings.choices.activities or self.activities
        return {name: self.activities[name] for name in names if self.activities[name].suits(problem)}

    def prepare(
        self, layout: LayoutRecord, began: float, is_interrupted: Callable[[], bool], cleanup: ExitStack
    ) -> tuple[Presolved, Journal]:
        """Read and check all input, presolve, and save the first coloring."""
        progress = Progress(quiet=self.quiet)
        book = self.inputs or self.read_inputs()
        graph, bounds = book.graph, PlainBounds(book.graph.adjacency, book.fixed)
        constrained = (
            ConstrainedBounds(book, bounds, book.objective.num_colors if book.objective else self.settings.colors)
            if book.compiled.holds
            else None
        )
        store = self._open_store(book, cleanup)
        past = (
            resume(store, book, bounds, constrained or bounds, self.warn)
            if store and store.holds_run and self.resume
            else Past()
        )
        if graph.known_clique is not None:
            bounds.offer_original_clique(graph.known_clique)
        if has_start := graph.known_coloring is not None and bounds.contraction.is_identity:
            assert graph.known_coloring is not None
            bounds.offer_coloring(graph.known_coloring)

        cost = book.compiled.cost
        seed = self.settings.seed
        if seed is None:
            seed = past.record.seed if past.record else int.from_bytes(os.urandom(4), "little")
        settings = msgspec.structs.replace(self.settings, seed=seed, output=str(store.path) if store else None)
        if store:
            settings = keep_inputs(settings, store, self.warn)
        if cost:  # Plain coloring aims at the objective's colors, unless it is they that are counted.
            settings = msgspec.structs.replace(settings, colors=None if cost.use_price else cost.num_colors)
        journal = Journal(
            book,
            bounds,
            settings,
            layout,
            began=began,
            past=past,
            store=store,
            progress=progress,
            clock=self.clock,
            best=constrained or bounds,
        )
        progress.say(f"{graph.describe()}\n{graph.describe_reading()}")
        if graph.unused:
            progress.say(f"not used: {'; '.join(graph.unused)}")
        progress.say(f"ranks {layout.ranks}, islands {len(layout.islands)}, seed {seed}")
        problem = Presolved(
            bounds,
            settings,
            lambda: is_interrupted() or journal.reason_to_stop() is not None,
            journal.starts,
            constrained,
        )
        if has_start or past.colorings:
            problem.start_from_known()
        journal.last_words, journal.warn, journal.on_best = self.last_words, self.warn, self.on_best
        journal.environment = self.environment
        cleanup.push(journal.save_on_failure)
        if graph.shots:
            problem.start_by_sorted_insertion(graph.shots, journal.is_late if not cost else bool)
        problem.presolve(book.start, lambda: journal.note_bounds(None, problem.start_method))
        journal.accounts.num_parts = len(problem.parts)
        if past.record and past.record.history:
            problem.part_methods = dict.fromkeys(range(len(problem.parts)), past.record.history[-1].method)
        journal.note_bounds(None, problem.start_method)
        if graph.adjacency.is_stored and not (
            settings.method or all(part.graph.affords_lists for part in problem.parts)
        ):
            aside = ", ".join(name for name, method in METHODS.items() if method.needs_lists)
            progress.say(f"the graph stays a bit matrix, so these step aside: {aside}, and the provers but for cliques")
        return problem, journal

    def for_sharing(self, problem: Presolved) -> tuple[list[Part], CompiledProblem]:
        method = self.settings.method or self.settings.choices.method
        return problem.for_sharing(needs_lists=bool(method and method_named(method).needs_lists))

    def _check_flags(self) -> None:
        forced_form()
        if (method := self.settings.method) and is_own(method):
            from hpga_mpi.search.coloring.own import read_parameters

            read_parameters(method, self.settings.parameters)
        if self.graph is None and not self.settings.graph and needs_graph(with_tables(self.settings, self.tables)):
            raise InputError("no graph is named. Give one with --graph, or with the key `graph`.")
        if self.resume and self.overwrite:
            raise InputError("--resume and --overwrite contradict each other. Choose one.")
        if self.resume and not self.settings.output:
            raise InputError("--resume needs --output, the folder of the run to continue.")

    def _open_store(self, book: Rulebook, cleanup: ExitStack) -> Store | None:
        if not self.settings.output and not self.makes_folder:
            return None
        path = Path(self.settings.output) if self.settings.output else new_folder(book.graph.name)
        store = Store(path, book, resume=self.resume, overwrite=self.overwrite)
        cleanup.callback(store.lock.close)
        return store
