"""How the command ends: its summary and its exit status."""

from __future__ import annotations

from hpga_mpi.cluster import launcher
from hpga_mpi.model.limits import usable_cores
from hpga_mpi.run.ending import Ending
from hpga_mpi.store.records import RunRecord

REASONS = {
    "optimal": "the coloring is optimal",
    "target": "the target was reached",
    "infeasible": "--colors is below the lower bound, so no such coloring exists",
    "time_limit": "the time limit was reached",
    "max_generations": "--max-generations passed with no better coloring",
    "signal": "a signal came; continue with --resume",
}


def exit_status(ending: Ending) -> int:
    record = ending.record
    target = max(record.config["colors"] or 0, record.config["stop_at"] or 0)
    is_missed = 0 < target < record.num_colors or record.stop_reason == "infeasible"
    return int(is_missed and record.stop_reason != "signal")


def _explain_bound(record: RunRecord) -> str:
    assert record.proof
    start = "fewer colors are impossible" if record.optimal else f"at least {record.lower_bound} are needed"
    return "; ".join(filter(None, [f"{start}: {record.proof.explanation}", record.proof.note]))


def summarize(ending: Ending) -> str:
    record = ending.record
    quality = "optimal" if record.optimal else f"lower bound {record.lower_bound}"
    lines = [
        f"Graph    {ending.graph.describe()}",
        f"Colors   {record.num_colors} ({quality}), verified, found after {record.seconds_to_best:.2f} s; "
        f"the estimate was {record.estimate}",
        f"Bound    {_explain_bound(record)}",
        f"Stopped  after {record.seconds:.2f} s: {REASONS[record.stop_reason or '']}",
        f"Saved    {record.config['output']}",
    ]
    cores = len(usable_cores())
    is_open = not record.optimal and record.stop_reason != "infeasible"
    if is_open and record.layout.ranks == 1 < cores and not launcher.is_present():
        lines.append(f"Tip      this used 1 of {cores} cores; --ranks auto uses them all")
    return "\n".join(lines)
