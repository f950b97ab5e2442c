"""The first colorings that are tried beside the search, where doing them in turn would keep it waiting."""

from collections.abc import Callable
from dataclasses import dataclass, field

from hpga_mpi.common.work import Steps
from hpga_mpi.presolve.parts import Part
from hpga_mpi.problem.adjacency import Adjacency, Ints, MatrixAdjacency

MOST_SERIAL_WORK = 50_000_000  # Up to here, all the starts take less time than sharing the graph does.


@dataclass
class StartLog:
    """What result.json tells of the first colorings."""

    estimate: int = 0  # The paper's estimator on the whole input graph, or 0 if it has not run.
    seconds: dict[str, float] = field(default_factory=dict)
    sorted_shots: float | None = None  # Of sorted insertion.


def are_quick(graph: Adjacency) -> bool:
    work = graph.num_vertices**2 if isinstance(graph, MatrixAdjacency) else 200 * graph.num_edges
    return graph.is_stored and work <= MOST_SERIAL_WORK


def cheapest(graph: Adjacency) -> Ints:
    """First fit. Lists are quickest to read as they lie, while a matrix takes any order for the same price."""
    return graph.first_fit(graph.by_falling_degree() if isinstance(graph, MatrixAdjacency) else graph.vertices())


def _smallest_last(part: Part) -> Steps[Ints]:
    graph = part.graph
    order = graph.vertices() if part.is_ordered else (yield from graph.smallest_last_in_steps())[0]
    yield graph.pass_work
    return graph.first_fit(order)


STARTS: dict[str, Callable[[Part], Steps[Ints]]] = {
    "dsatur": lambda part: part.graph.dsatur_in_steps(),
    "smallest_last": _smallest_last,
}
GREEDY_METHODS = ("estimator", *STARTS)  # As the history names them.
