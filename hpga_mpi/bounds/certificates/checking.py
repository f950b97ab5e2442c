"""Checking a certificate against the input graph. A new kind of certificate is listed here."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi._ext import structure
from hpga_mpi.bounds.certificates.base import Certificate, FalseProof, positions, require
from hpga_mpi.bounds.certificates.fractional import Fractional
from hpga_mpi.bounds.certificates.gaps import Chain, Crowd
from hpga_mpi.bounds.certificates.mycielski import Mycielski
from hpga_mpi.bounds.certificates.ordered import Ordered, Stays
from hpga_mpi.bounds.certificates.rules import (
    Cheapest,
    Counted,
    Equitable,
    Exhaustive,
    LargeRooms,
    NoRoom,
    Oversize,
    Rivals,
    RuleCertificate,
    Seats,
    UnequalSeats,
    ValueCertificate,
)
from hpga_mpi.bounds.certificates.sat import Sat
from hpga_mpi.bounds.certificates.simple import Clique, Fixed, OddCycle
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.compiled import CompiledProblem

AnyCertificate = (
    Clique | OddCycle | Fixed | Mycielski | Sat | Fractional
    | Oversize | Seats | Rivals | Equitable | Exhaustive | Cheapest | UnequalSeats | Ordered | Stays
    | NoRoom | LargeRooms | Chain | Crowd | Counted
)  # fmt: skip
MOST_FIXED_COLORS = 10_000


def check_in_steps(
    certificate: Certificate, graph: Adjacency, fixed: Ints | None, rules: CompiledProblem | None = None
) -> Iterator[None]:
    """Raises `FalseProof` unless every coloring that keeps the `fixed` colors (-1 for free) meets the bound."""
    vertices = positions(certificate.vertices, graph)
    require(len(set(certificate.vertices)) == len(vertices), "it names a vertex twice")
    require(certificate.lower_bound >= 0, "its bound is negative")
    require(
        not (isinstance(certificate, ValueCertificate) and certificate.lower_bound), "it bounds no number of colors"
    )
    if isinstance(certificate, RuleCertificate):
        if rules is None:
            raise FalseProof("it rests on rules. Give the options that the run had")
        yield from certificate.check_in_steps(rules, vertices)
        return
    if isinstance(certificate, Fixed):
        highest = -1 if fixed is None else int(fixed[vertices].max(initial=-1))
        require(certificate.lower_bound <= highest + 1, "no color that high is fixed")
    yield from certificate.check(graph.subgraph(vertices) if fixed is None else _joined(graph, vertices, fixed))


def check(
    certificate: Certificate, graph: Adjacency, fixed: Ints | None = None, rules: CompiledProblem | None = None
) -> None:
    for _ in check_in_steps(certificate, graph, fixed, rules):
        pass


def _joined(graph: Adjacency, vertices: Ints, fixed: Ints) -> Adjacency:
    """The subgraph in which a fixed vertex stands for all of its color, and differs from the other fixed ones."""
    anchors = np.flatnonzero(fixed[vertices] >= 0).astype(np.int32)
    position_of = dict(zip(fixed[vertices[anchors]].tolist(), anchors.tolist(), strict=True))
    require(len(position_of) == len(anchors), "it names two vertices of one fixed color")
    require(len(anchors) <= MOST_FIXED_COLORS, f"it is over the limit of {MOST_FIXED_COLORS:,} fixed colors")
    position = np.full(graph.num_vertices, -1, np.int32)
    position[fixed >= 0] = [position_of.get(color, -1) for color in fixed[fixed >= 0].tolist()]
    position[vertices] = np.arange(len(vertices))
    apart = anchors[np.column_stack(np.triu_indices(len(anchors), 1))]
    return Adjacency.from_edges(len(vertices), np.concatenate([structure.edges_among(graph, position), apart]))
