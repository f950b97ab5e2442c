"""The story of a run on rank 0: its clock, its history, and when each is shown and saved."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

import msgspec

from hpga_mpi.bounds.base import Bounds
from hpga_mpi.bounds.plain import PlainBounds
from hpga_mpi.common.phrases import duration, figure
from hpga_mpi.common.version import VERSION
from hpga_mpi.parallel.roles.messages import Account, Saved
from hpga_mpi.parallel.strategy.tasks import IslandProgress, Task
from hpga_mpi.presolve.starts import StartLog
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.run import verdict
from hpga_mpi.run.accounts import Accounts
from hpga_mpi.run.ending import Ending
from hpga_mpi.run.saving import WRITING_PAUSE, Saver
from hpga_mpi.run.settings import Settings, flatten
from hpga_mpi.run.summary import summarize
from hpga_mpi.store import records
from hpga_mpi.store.digests import rules_digest
from hpga_mpi.store.progress import Progress
from hpga_mpi.store.run_files import Past, Store
from hpga_mpi.store.states import to_message
from hpga_mpi.store.trace import DRAWABLE_EDGES, DRAWABLE_VERTICES, Tracer

MOST_IMPROVEMENTS = 400  # Of an objective. Beyond it, every other one is dropped.


class Journal:
    """`seconds` runs on across resumes, while the time limit counts from `began`, this launch's start."""

    def __init__(
        self,
        book: Rulebook,
        bounds: PlainBounds,
        settings: Settings,
        layout: records.LayoutRecord,
        *,
        began: float,
        past: Past,
        store: Store | None,
        progress: Progress,
        clock: Callable[[], float] = time.monotonic,
        best: Bounds,
    ) -> None:
        self.best, self._rules_digest = best, rules_digest(book.compiled)
        self._book, self.graph, self.bounds, self.settings = book, book.graph, bounds, settings
        self.on_best: Callable[[Ending], bool] | None = None
        self.warn: Callable[[str], None] = print
        self._is_called_off = self._is_record_unwritten = False
        self._saver, graph = store and Saver(store, book, bounds, best, clock), book.graph
        self._layout, self._began, self._progress = layout, began, progress
        self._clock = clock
        self.stop_reason: str | None = None
        self.last_words: Callable[[Ending], None] | None = None
        self.starts = StartLog()
        record, checkpoint = past.record, past.checkpoint
        self.launches = record.launches + 1 if record else 1
        self.history: list[records.Improvement] = record.history if record else []
        self.accounts = Accounts(record)
        self.environment: records.EnvironmentRecord | None = None
        self._earlier_startup = (record and record.startup_seconds) or 0.0
        self._search_began: float | None = None
        self._earlier_seconds = record.seconds if record else 0.0
        self._inheritance = list(map(to_message, checkpoint.states)) if checkpoint else []
        self._saved: dict[int, list[Saved]] = {}  # By island, and the planners' at -1.
        self.trace = Tracer(checkpoint.trace if checkpoint else records.Trace())
        if store and graph.num_vertices <= DRAWABLE_VERTICES and graph.num_edges <= DRAWABLE_EDGES:
            self.trace.data.edges = [(u, v) for u, v in graph.adjacency.edges().tolist()]
        self._written_value: float | None = None
        self._timetable: tuple[object, records.TimetableRecord | None] = None, None  # With the plan that it describes.
        self._proof_note = ""
        self._next_checkpoint = began + settings.checkpoint_interval

    def seconds(self) -> float:
        return self._earlier_seconds + self._clock() - self._began

    def seconds_left(self) -> float | None:
        of_launch = (self.settings.time_limit or math.inf) - (self._clock() - self._began)
        left = min(of_launch, (self.settings.total_time_limit or math.inf) - self.seconds())
        return None if left == math.inf else left

    def is_late(self) -> bool:
        """For work before the search that the run can do without."""
        return (left := self.seconds_left()) is not None and left < self._clock() - self._began

    def reason_to_stop(self) -> str | None:
        if self._is_called_off:
            return "on_best"
        return "time_limit" if (left := self.seconds_left()) is not None and left <= 0 else None

    def inheritance(self) -> list[Saved]:
        return self._inheritance

    def note_bounds(self, island: int | None, method: str) -> None:
        """Record and save whichever bound has moved."""
        best, lower_bounds = self.best, self.trace.data.lower_bounds
        if has_risen := not lower_bounds or best.lower != lower_bounds[-1][1]:
            lower_bounds.append((round(self.seconds(), 4), best.lower))
        if has_fallen := best.value != self._written_value:
            self._written_value = best.value
            self._note_coloring(island, method)
        if has_fallen and self.history:
            found = self.history[-1]
            finder = found.method if found.island is None else f"{found.method} on island {found.island}"
            self._progress.say(f"{self._standing()}  {finder}")
        elif has_risen:
            self._progress.say(f"{self._standing()}  {best.certificate.kind} proof")
        self._is_record_unwritten = True
        if not self._saver or self._saver.is_rested:
            self._write()
        if has_fallen and self.on_best and best.colors is not None and not self._is_called_off:
            self._is_called_off = bool(self.on_best(self._ending(self.record())))

    def _write(self) -> None:
        if self._saver:
            self._saver.write(self.record)
        self._is_record_unwritten = False

    def _ending(self, record: records.RunRecord) -> Ending:
        return Ending(self._book, record, self.best.colors, self.bounds.clique)

    def _note_coloring(self, island: int | None, method: str) -> None:
        colors, value = self.best.colors, self.best.value
        self.history = [entry for entry in self.history if _value_of(entry) >= value]  # A lost coloring is no record.
        if colors is not None and (not self.history or value < _value_of(self.history[-1])):
            objective = value if self._book.objective else None
            if objective is not None and len(self.history) >= MOST_IMPROVEMENTS:
                self.history = self.history[::2]
            seconds = round(self.seconds(), 4)
            self.history.append(records.Improvement(seconds, self.best.num_colors, island, method, objective))

    def note_lost_proof(self, note: str) -> None:
        self._proof_note = note
        self._progress.say(f"{self._standing()}  {note}")

    def note_obstacle(self, note: str) -> None:
        self.warn(note)

    def note_proving(self, prover: str, seconds: float) -> None:
        self.accounts.add_proving(prover, seconds)

    def note_task(self, island: int, task: Task) -> None:
        self.trace.note_task(self.seconds(), island, task)

    def note_progress(self, progress: IslandProgress) -> None:
        self.trace.note_progress(self.seconds(), progress)
        self.accounts.note_progress(progress)

    def note_account(self, account: Account) -> None:
        self.accounts.add(account)
        if account.saved is not None:
            self._saved[account.sender.island] = account.saved

    def note_stop(self, reason: str) -> None:
        """After a signal it is saved at once: a launcher may kill the ranks before they have all said farewell."""
        self.stop_reason = reason
        if reason == "signal" and self._saver:
            self._write()
            self._saver.write_summary(summarize(self._ending(self.record())))
        if reason == "signal" and self.last_words:
            self._progress.close()
            self.last_words(self._ending(self.record()))
            self._save()

    def tick(self, save: Callable[[], None]) -> None:
        now = self._clock()
        self._search_began = self._search_began or now
        self._progress.update(now - self._began, self._describe_search)
        if self._is_record_unwritten and self._saver and self._saver.is_rested:
            self._write()
        if now >= self._next_checkpoint:
            save()
            self._save()
            # However slow the disk, most of the time goes to the search.
            self._next_checkpoint = max(
                now + self.settings.checkpoint_interval, now + WRITING_PAUSE * (self._clock() - now)
            )

    def save_on_failure(self, kind: object, error: BaseException | None, traceback: object) -> None:
        """An exit callback. A coloring that still waits for its turn to be written must not go down with the run."""
        if error and self._is_record_unwritten:
            with suppress(Exception):
                self._write()

    def finish(self) -> Ending:
        # A coloring that arrives while the islands stop may yet meet a bound.
        self.stop_reason = self.best.reason_to_stop(self.settings) or self.stop_reason
        self._progress.close()
        for remark in () if self.best.colors is None else self._book.remarks(self.best.colors):
            self.warn(remark)
        record = self._save()
        if self._saver:
            self._saver.write_summary(summarize(self._ending(record)))
            self._saver.write_last()
        return self._ending(record)

    def record(self) -> records.RunRecord:
        graph, bounds, config = self.graph, self.best, flatten(self.settings)
        if self._book.objective:
            config["colors"] = self._book.objective.num_colors
        if objective := verdict.describe_objective(self._book, bounds.values):
            objective.optimal, objective.lower_bound = bounds.is_lowest, bounds.least_value
        if self._saver and bounds.colors is not None and bounds.colors is not self._timetable[0]:
            self._timetable = bounds.colors, verdict.describe_timetable(self._book, bounds.colors)
        return records.RunRecord(
            format_version=records.FORMAT_VERSION,
            graph=records.GraphRecord(
                _encodable(graph.name),
                graph.num_vertices,
                graph.num_edges,
                graph.sha256 if self._saver else "",
                graph.format,
                not graph.adjacency.is_stored,
            ),
            num_colors=bounds.num_colors,
            lower_bound=bounds.lower,
            clique=graph.names.for_json(self.bounds.clique),
            optimal=bounds.lower == bounds.num_colors and bounds.colors is not None and not bounds.has_clashes,
            estimate=self.starts.estimate,
            stop_reason=self.stop_reason,
            seconds=round(self.seconds(), 4),
            seconds_to_best=self.history[-1].seconds if self.history else 0.0,
            history=self.history,
            layout=self._layout,
            methods=self.accounts.methods,
            seed=self.settings.seed or 0,
            config={
                key: _encodable(value) if isinstance(value, str) else msgspec.to_builtins(value)
                for key, value in config.items()
            },
            version=VERSION,
            start_seconds=self.starts.seconds,
            launches=self.launches,
            provers=self.accounts.provers,
            proof=records.ProofRecord(bounds.certificate.kind, bounds.certificate.explain(), self._proof_note),
            objective=objective,
            failure=verdict.describe_failure(bounds),
            rules_sha256=self._rules_digest,
            timetable=self._timetable[1],
            reading=records.ReadingRecord(bool(graph.guesses), list(map(_encodable, graph.unused))),
            palette=records.PaletteRecord(list(palette.header), list(map(list, palette.rows)))
            if (palette := self._book.palette)
            else None,
            shots=records.ShotsRecord(graph.shots.count(bounds.colors[: graph.num_vertices]), self.starts.sorted_shots)
            if graph.shots and bounds.colors is not None and self._book.owners is None
            else None,
            environment=self.environment,
            startup_seconds=round(self._earlier_startup + (self._search_began or self._clock()) - self._began, 4),
            roles=self.accounts.roles,
            closest_miss=self.accounts.closest_miss(bounds.num_colors) if bounds is self.bounds else None,
        )

    def _states(self) -> list[Saved]:
        """The inherited ones stand in until the planners, or the islands, have saved theirs."""
        levels = {island < 0 for island in self._saved}
        inherited = [each for each in self._inheritance if (each.origin.island < 0) not in levels]
        return [*inherited, *(each for island in sorted(self._saved) for each in self._saved[island])]

    def _save(self) -> records.RunRecord:
        self._write()
        record = self.record()
        if self._saver:
            self._saver.write_checkpoint(record, self._states(), self.trace.data)
        return record

    def _standing(self) -> str:
        standing = f"{self.best.num_colors} colors (at least {self.best.lower})"
        if self.best.colors is None:
            standing = f"no coloring keeps the rules yet (at least {self.best.lower} colors)"
        elif objective := self._book.objective:
            standing = f"{objective.name} {figure(self.best.value)} (at least {figure(self.best.least_value)})"
        return f"{self.seconds():8.2f} s  {standing}"

    def _describe_search(self) -> str:
        latest, iterations = self.accounts.latest, self.accounts.iterations
        since = f"; last gain {duration(self.seconds() - self.history[-1].seconds)} ago" if self.history else ""
        trying = f"; {latest.task.method} is {latest.score} from {latest.task.num_colors}" if latest else ""
        return (
            f"{self._standing()}  {iterations / 1e6:.1f}M iterations{since}{trying if self.best is self.bounds else ''}"
        )


def _value_of(entry: records.Improvement) -> float:
    return entry.num_colors if entry.value is None else entry.value


def _encodable(text: str) -> str:
    """File names need not be valid Unicode."""
    return text.encode(errors="backslashreplace").decode()
