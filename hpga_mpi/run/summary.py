"""How a run ends: its summary and its exit status."""

from itertools import islice

from hpga_mpi.common.limits import usable_cores
from hpga_mpi.common.phrases import count, duration, figure
from hpga_mpi.parallel.roles import launcher
from hpga_mpi.run.ending import Ending
from hpga_mpi.store.records import RunRecord

MOST_SENTENCES = 10
LEAST_SHOWN = 0.02  # Of the time, for a method to be named.
REASONS = {
    "optimal": "the coloring is optimal",
    "target": "the target was reached",
    "infeasible": "--colors is below the lower bound, so no such coloring exists",
    "time_limit": "the time limit was reached",
    "max_generations": "--max-generations passed with no better coloring",
    "stalled": "the colors had long stopped falling",
    "on_best": "the caller asked for it",
    "signal": "a signal came; continue with --resume",
}


def exit_status(ending: Ending) -> int:
    record = ending.record
    is_missed = record.missed_target is not None or record.failure is not None
    return int(is_missed and record.stop_reason != "signal")


def _explain_bound(record: RunRecord) -> str:
    assert record.proof
    start = "fewer colors are impossible" if record.optimal else f"at least {record.lower_bound} are needed"
    return "; ".join(filter(None, [f"{start}: {record.proof.explanation}", record.proof.note]))


def _describe_coloring(record: RunRecord) -> list[str]:
    found = f"verified, found after {record.seconds_to_best:.2f} s"
    if record.failure:
        return [f"Colors   none: {record.failure}"]
    if objective := record.objective:
        quality = "optimal" if objective.optimal else f"lower bound {figure(objective.lower_bound)}"
        lines = [f"Cost     {objective.name} {figure(objective.value or 0)} ({quality}), {found}"]
        lines.append(f"Colors   {record.num_colors} of {record.config['colors']}")
    else:
        quality = "optimal" if record.optimal else f"lower bound {record.lower_bound}"
        estimate = f"; the estimate was {record.estimate}" if record.estimate and record.graph.edges else ""
        lines = [f"Colors   {record.num_colors} ({quality}), {found}{estimate}"]
    if not objective or objective.has_clashes:
        lines.append(f"Bound    {'without clashes, ' if objective else ''}{_explain_bound(record)}")
    if shots := record.shots:
        other = "had no time to finish" if shots.sorted_insertion is None else f"takes {shots.sorted_insertion:.6g}"
        advice = "; see --minimize shots" if shots.value > (shots.sorted_insertion or shots.value) else ""
        lines.append(f"Shots    {shots.value:.6g}, and sorted insertion {other}{advice}")
    if record.rules_sha256 and (timetable := record.timetable) and timetable.loads:
        limit = "" if timetable.capacity is None else f", with a capacity of {timetable.capacity}"
        lines.append(f"Loads    from {min(timetable.loads)} to {max(timetable.loads)}{limit}")
    return lines


def _list_what_counts(ending: Ending) -> list[str]:
    objective, record = ending.book.objective, ending.record.objective
    if not (objective and record and ending.colors is not None):
        return []
    lines = record.describe_terms()
    for term in objective.terms.values():
        sentences = list(islice(term.sentences(ending.book.coloring(ending.colors)), MOST_SENTENCES + 1))
        lines += sentences[:MOST_SENTENCES] + (
            [f"and more; see {term.listing_file}"] if len(sentences) > MOST_SENTENCES else []
        )
    return [f"{'':9}{line}" for line in lines]


def _describe_search(record: RunRecord) -> list[str]:
    """What the islands did, and how near they came to more."""
    seconds = {name: method.seconds for name, method in record.methods.items()}
    seconds["provers"] = sum(record.provers.values())
    if not (record.methods and (total := sum(seconds.values()))):
        return []
    names = sorted((name for name in seconds if seconds[name] >= LEAST_SHOWN * total), key=lambda name: -seconds[name])
    shares = ", ".join(f"{name} {100 * seconds[name] / total:.0f} %" for name in names)
    iterations = sum(method.iterations for method in record.methods.values())
    lines = [f"Search   {count(len(record.layout.islands), 'island')} made {iterations:,} iterations: {shares}"]
    if record.history and record.stop_reason not in ("optimal", "target", "infeasible"):
        near = ""
        if miss := record.closest_miss:
            faults = "conflict or gap" if miss.score == 1 else "conflicts or gaps"
            near = f"{miss.method} was {miss.score} {faults} from {miss.num_colors} colors; "
        lines.append(
            f"Closest  {near}the last gain came {duration(record.seconds - record.seconds_to_best)} before the end"
        )
    return lines


def _explain_stop(record: RunRecord) -> str:
    if record.failure and record.stop_reason == "infeasible":
        return "the rules cannot be kept"
    if record.objective and record.stop_reason == "optimal":
        return "the cost is proven lowest"
    return REASONS[record.stop_reason or ""]


def summarize(ending: Ending) -> str:
    record, graph = ending.record, ending.book.graph
    outcome, *details = _describe_coloring(record)
    has_clashes = record.objective is not None and record.objective.has_clashes
    lines = [
        *(
            ["Clashes  this coloring is NOT legal: some neighbors share a color; see clashes.csv"]
            if has_clashes
            else []
        ),
        f"Graph    {graph.describe()}",
        *(f"Encoding {guess}" for guess in graph.guesses),
        *([f"Unused   {'; '.join(graph.unused)}"] if graph.unused else []),
        outcome,
        *_list_what_counts(ending),
        *details,
        *_describe_search(record),
        f"Stopped  after {record.seconds:.2f} s: {_explain_stop(record)}",
        f"Saved    {record.config['output']}",
    ]
    cores = len(usable_cores())
    is_open = record.stop_reason not in ("optimal", "infeasible")
    if is_open and record.layout.ranks == 1 < cores and not launcher.is_present():
        lines.append(f"Tip      this used 1 of {cores} cores; --ranks auto uses them all")
    return "\n".join(lines)
