"""The bounds of plain coloring. Under rules they go on beside the others, for a start and a lower bound."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.base import Bounds
from hpga_mpi.bounds.certificates.base import Certificate, FalseProof
from hpga_mpi.bounds.certificates.checking import check_in_steps
from hpga_mpi.bounds.certificates.simple import Clique, Fixed
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.contraction import Contraction
from hpga_mpi.problem.recolor import count_colors, keep_largest_classes


def is_clique(graph: Adjacency, vertices: Ints) -> bool:
    if len(set(vertices.tolist())) != len(vertices) or not np.all((vertices >= 0) & (vertices < graph.num_vertices)):
        return False
    return graph.subgraph(vertices).num_edges == len(vertices) * (len(vertices) - 1) // 2


class PlainBounds(Bounds):
    """`colors`, `clique` and `certificate` are on the input graph. Offers are on `self.graph`, its contraction."""

    colors: Ints

    def __init__(self, original: Adjacency, fixed: Ints | None) -> None:
        self.original = original
        self.contraction = Contraction(original, fixed)
        self.graph = self.contraction.graph
        self.colors = self.contraction.expand(self.graph.vertices())
        self.value = self.num_colors = count_colors(self.colors)
        self.values = {}
        self._classes = self.graph.num_vertices
        self.clique = np.empty(0, np.int32)
        self.fixed = None if self.contraction.is_identity else fixed
        self._certificate: Certificate = Clique.of(original.vertices()[:1])
        if self.graph.num_edges:
            end = int(self.graph.degrees.argmax())
            self.offer_certificate(Clique.of(np.array([end, self.graph.neighbors_of(end)[0]], np.int32)))
        if self.fixed is not None:
            self.adopt(Fixed(lower_bound=count_colors(self.fixed), vertices=[int(self.fixed.argmax())]))

    @property
    def certificate(self) -> Certificate:
        return self._certificate

    def check_in_steps(self, certificate: Certificate) -> Iterator[None]:
        """Keep a certificate if it shows more, once it has passed. Raises `FalseProof`."""
        return self.adopt_in_steps(certificate.renamed(self.contraction.representatives()))

    def offer_certificate(self, certificate: Certificate) -> None:
        deque(self.check_in_steps(certificate), 0)

    def adopt_in_steps(self, certificate: Certificate) -> Iterator[None]:
        for _ in check_in_steps(certificate, self.original, self.fixed) if certificate.lower_bound > self.lower else ():
            if certificate.lower_bound <= self.lower:
                return
            yield
        if certificate.lower_bound > self.num_colors:
            raise FalseProof("its bound is above a legal coloring")
        self._certificate = max(self.certificate, certificate, key=lambda each: each.lower_bound)

    def offer_coloring(self, colors: Ints) -> bool:
        """Keep the coloring if it is better, and say so."""
        classes, colors = count_colors(colors), self.contraction.expand(colors)
        # Below a high fixed color, fewer classes are better too.
        if (count_colors(colors), classes) >= (self.num_colors, self._classes):
            return False
        if not (self.is_proper(colors) and self.contraction.keeps_fixed(colors)):
            raise AssertionError("an illegal coloring was found and refused")
        self.colors, self.num_colors, self._classes = colors, count_colors(colors), classes
        self.value = self.num_colors
        return True

    def consider(self, plan: Ints) -> bool:
        is_legal = self.is_proper(plan) and self.contraction.keeps_fixed(plan)
        return is_legal and self.offer_coloring(self.contraction.contract(plan))

    def offer_start(self, start: Ints) -> bool:
        """Mend and complete a coloring of the input graph that may be partial or illegal. Keep it if it is better."""
        fixed, graph = self.fixed, self.graph
        start = np.where(start >= 0, np.unique(start, return_inverse=True)[1], -1).astype(np.int32)
        if fixed is not None:  # Each anchor takes the color that one of its vertices had.
            start = start[self.contraction.representatives()]
        legal = graph.uncolor_conflicts(start) if graph.count_conflicts(start) else start
        return self.offer_coloring(graph.first_fit(graph.by_falling_degree(), keep_largest_classes(legal, len(legal))))

    def is_proper(self, colors: Ints) -> bool:
        """Whether every vertex of the input graph has a color, and no two neighbors the same."""
        is_whole = len(colors) == self.original.num_vertices and bool(np.all(colors >= 0))
        return is_whole and not self.original.count_conflicts(colors)

    def offer_clique(self, vertices: Ints) -> None:
        self.offer_certificate(Clique.of(vertices))
        self.offer_original_clique(self.contraction.free_among(vertices))

    def offer_original_clique(self, vertices: Ints) -> None:
        if len(vertices) > len(self.clique) and is_clique(self.original, vertices):
            self.clique = np.sort(vertices)
            self.adopt(Clique.of(self.clique))
