"""Seeded graph families. The planted kinds are those of Culberson's generator, which the paper cites."""

import os
from collections.abc import Callable
from itertools import combinations
from typing import Literal, NamedTuple

import msgspec
import numpy as np
from numpy.random import Generator

from hpga_mpi._ext import text
from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.schema import Count, Natural, Share
from hpga_mpi.problem.adjacency import Adjacency, Ints, Longs
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.csv_output import format_coloring

SIGNATURE = b"c hpga-mpi generate"  # Starts each file.


class Recipe(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    kind: Literal["queen", "mycielski", "random", "geometric", "planted", "equipartite", "flat"]
    size: Count | None = None
    vertices: Count | None = None
    colors: Count | None = None
    density: Share | None = None
    seed: Natural | None = None

    def parameters(self) -> dict[str, object]:
        return {
            key: value for key, value in msgspec.structs.asdict(self).items() if key != "kind" and value is not None
        }


class Drawn(NamedTuple):
    vertices: int
    edges: Longs
    planted: Longs | None = None


def queen(size: int) -> Drawn:
    """squares that a queen can move between (--size)"""
    limits.check_size("generate queen", edges=size * (size - 1) * (5 * size - 1) // 3)
    board = np.arange(size * size).reshape(size, size)
    diagonals = [side.diagonal(offset) for side in (board, board[::-1]) for offset in range(1 - size, size)]
    edges = [line[np.column_stack(np.triu_indices(len(line), 1))] for line in (*board, *board.T, *diagonals)]
    return Drawn(size * size, np.concatenate(edges))


def mycielski(colors: int) -> Drawn:
    """free of triangles, with chromatic number --colors"""
    limits.check_size("generate mycielski", edges=3 ** min(colors, 40) * 7 // 18)
    if colors == 1:
        return Drawn(1, np.empty((0, 2), np.int64))
    n, edges = 2, np.array([[0, 1]])
    for _ in range(colors - 2):
        spokes = np.column_stack([np.arange(n, 2 * n), np.full(n, 2 * n)])
        n, edges = 2 * n + 1, np.concatenate([edges, edges + np.array([n, 0]), edges + np.array([0, n]), spokes])
    return Drawn(n, edges)


def random(vertices: int, density: float, rng: Generator) -> Drawn:
    """each pair is an edge with probability --density (--vertices)"""
    pairs = vertices * (vertices - 1) // 2
    chosen = rng.choice(pairs, rng.binomial(pairs, density), replace=False, shuffle=False)
    # Pair number i is (u, v) with i = u (u - 1) / 2 + v.
    starts = np.arange(vertices) * (np.arange(vertices) - 1) // 2
    u = np.searchsorted(starts, chosen, side="right") - 1
    return Drawn(vertices, np.column_stack([u, chosen - starts[u]]))


def geometric(vertices: int, density: float, rng: Generator) -> Drawn:
    """points in a square, joined when near enough to give --density on average (--vertices)"""
    samples = np.abs(np.subtract(*rng.random((2, 10**6)) + 1j * rng.random((2, 10**6))))
    # The formula holds for small radii, where sampling is too coarse.
    radius = np.sqrt(density / np.pi) if density < 1e-3 else 2.0 if density == 1 else np.quantile(samples, density)
    points = np.sort(rng.random(vertices) + 1j * rng.random(vertices))
    edges = [np.empty((0, 2), np.int64)]
    for gap in range(1, vertices):
        steps = points[gap:] - points[:-gap]
        if steps.real.min() >= radius:
            break
        near = np.flatnonzero(np.abs(steps) < radius)
        edges.append(np.column_stack([near, near + gap]))
    return Drawn(vertices, rng.permutation(vertices)[np.concatenate(edges)])


def _random_between(classes: Longs, density: float, rng: Generator) -> Drawn:
    edges = random(len(classes), density, rng).edges
    return Drawn(len(classes), edges[classes[edges[:, 0]] != classes[edges[:, 1]]], classes)


def planted(vertices: int, colors: int, density: float, rng: Generator) -> Drawn:
    """random edges between classes of random sizes (--vertices --colors --density)"""
    return _random_between(rng.integers(colors, size=vertices), density, rng)


def equipartite(vertices: int, colors: int, density: float, rng: Generator) -> Drawn:
    """the same, with classes of equal size"""
    return _random_between(rng.permutation(vertices) % colors, density, rng)


def flat(vertices: int, colors: int, density: float, rng: Generator) -> Drawn:
    """equipartite, and a class's vertices have equally many neighbors in any other, give or take one"""
    classes = rng.permutation(vertices) % colors
    members = [np.flatnonzero(classes == color) for color in range(colors)]
    edges = [np.empty((0, 2), np.int64)]
    for left, right in combinations(members, 2):
        count = int(density * len(left) * len(right) + rng.random())
        pairs = _even_bipartite(len(left), len(right), count, rng)
        edges.append(np.column_stack([rng.permutation(left)[pairs[:, 0]], rng.permutation(right)[pairs[:, 1]]]))
    return Drawn(vertices, np.concatenate(edges), classes)


def _even_bipartite(left: int, right: int, count: int, rng: Generator) -> Longs:
    """Deal the edges round both sides, then hide the pattern by swaps that keep every degree."""
    u, v = np.arange(count) * left // max(count, 1), np.arange(count) % right
    for _ in range(12):
        a, b = rng.permutation(count)[: count // 2 * 2].reshape(2, -1)
        proposed = np.concatenate([u[a] * right + v[b], u[b] * right + v[a]])
        _, which, uses = np.unique(np.concatenate([proposed, u * right + v]), return_inverse=True, return_counts=True)
        is_free = (uses[which[: len(proposed)]] == 1).reshape(2, -1).all(axis=0)
        a, b = a[is_free], b[is_free]
        v[a], v[b] = v[b], v[a]
    return np.column_stack([u, v])


class Kind(NamedTuple):
    make: Callable[..., Drawn]
    needs: tuple[str, ...]


KINDS = {
    "queen": Kind(queen, ("size",)),
    "mycielski": Kind(mycielski, ("colors",)),
    "random": Kind(random, ("vertices", "density")),
    "geometric": Kind(geometric, ("vertices", "density")),
    "planted": Kind(planted, ("vertices", "colors", "density")),
    "equipartite": Kind(equipartite, ("vertices", "colors", "density")),
    "flat": Kind(flat, ("vertices", "colors", "density")),
}


class Generated(NamedTuple):
    recipe: Recipe
    graph: Adjacency
    planted: Ints | None

    def dimacs(self) -> bytes:
        options = " ".join(f"--{key} {value}" for key, value in self.recipe.parameters().items())
        header = f"{SIGNATURE.decode()} {self.recipe.kind} {options}\n"
        header += f"p edge {self.graph.num_vertices} {self.graph.num_edges}\n"
        edges = self.graph.edges() + 1  # Sorted, so their order gives nothing away.
        return header.encode() + text.format_pairs(edges[:, 0], edges[:, 1], b"e ", ord(" "))

    def solution(self) -> bytes:
        if self.planted is None:
            raise InputError(f"a {self.recipe.kind} graph has no planted coloring. Leave out --solution.")
        return format_coloring(Labels.numbered(len(self.planted)), self.planted)


def check(recipe: Recipe, where: str) -> None:
    needs = KINDS[recipe.kind].needs
    if set(recipe.parameters()) - {"seed"} != set(needs):
        raise InputError(f"{where}: a {recipe.kind} graph takes exactly {', '.join('--' + key for key in needs)}.")
    if recipe.vertices:
        if (recipe.colors or 0) > recipe.vertices:
            raise InputError(f"{where}: --colors cannot be more than --vertices.")
        limits.check_size(where, vertices=recipe.vertices, edges=int((recipe.density or 0) * recipe.vertices**2 / 2))


def generate(recipe: Recipe) -> Generated:
    check(recipe, "generate")
    kind = KINDS[recipe.kind]
    arguments = [getattr(recipe, key) for key in kind.needs]
    if "density" in kind.needs:
        if recipe.seed is None:
            recipe = msgspec.structs.replace(recipe, seed=int.from_bytes(os.urandom(4), "little"))
        arguments.append(np.random.default_rng(recipe.seed))
    drawn = kind.make(*arguments)
    graph = Adjacency.from_edges(drawn.vertices, drawn.edges)
    colors = None if drawn.planted is None else drawn.planted.astype(np.int32)
    if colors is not None and graph.count_conflicts(colors):
        raise AssertionError("the planted coloring is illegal")
    return Generated(recipe, graph, colors)
