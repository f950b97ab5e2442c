"""The descent to ever fewer colors (Algorithm 2): each island gets a task, and each of its slaves a search for it.

How an island's searches work together is left to the activity that their method names.
"""

from hpga_mpi.parallel.activities.descent.detour import SidePart
from hpga_mpi.parallel.activities.descent.island import IslandTask
from hpga_mpi.parallel.activities.descent.messages import Assignment, Found, Halt, Status
from hpga_mpi.parallel.activities.descent.planner import TaskPlanner
from hpga_mpi.parallel.activities.descent.searcher import Searcher
from hpga_mpi.parallel.roles.activity import Activity

__all__ = ["Descent", "TaskPlanner"]


class Descent(Activity):
    messages = Assignment | Halt | Found | Status | SidePart
    Planner, Gatherer, Worker = TaskPlanner, IslandTask, Searcher
