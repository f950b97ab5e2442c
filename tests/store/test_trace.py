"""What is recorded for the plots."""

from contextlib import ExitStack

import msgspec
from support import EXAMPLE

from hpga_mpi.parallel.roles.layout import plan
from hpga_mpi.parallel.strategy.portfolio import Portfolio
from hpga_mpi.parallel.strategy.tasks import IslandProgress, Target
from hpga_mpi.run.environment import describe_layout
from hpga_mpi.run.job import Job
from hpga_mpi.run.settings import Settings
from hpga_mpi.store.codec import encode_json
from hpga_mpi.store.trace import MOST_SCORES, MOST_TASKS


def test_the_trace_stays_bounded_over_days():
    layout = plan(56)
    _, journal = Job(Settings(graph=str(EXAMPLE)), print).prepare(
        describe_layout(56, 1, layout), 0.0, bool, ExitStack()
    )
    task = Portfolio(Settings(), 1, {}).retarget(Target(0, 50, 10), None)[0]
    for number in range(60_000):
        task = msgspec.structs.replace(task, num_colors=40 + number % 7)
        journal.trace.note_task(10.0 * number, number % 5, task)
        journal.trace.note_progress(10.0 * number, IslandProgress(number % 5, task, 1, number, [(number, 1)]))
    trace = journal.trace.data
    assert len(trace.tasks) <= MOST_TASKS and len(trace.scores) <= MOST_SCORES and len(encode_json(trace)) < 10**6
    assert trace.tasks[0][0] < 6000 and trace.tasks[-1][0] > 594_000
