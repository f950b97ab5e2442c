"""The rules at k colors as the repairing kernel reads them: each vertex's values and arcs, and the units that move."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hpga_mpi.problem.adjacency import Adjacency, Ints, Longs
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.pairs import starts_of

BYTES_PER_VALUE = 24  # While a network is built.
MOST_OPTIONS_PER_COLOR = 4  # Vertices with more ways to keep their ties than this move one by one.
MOST_APART = 64  # So do those of a larger group that is not all of one color,
MOST_TIED = 10_000  # and all, if more than this many are tied.


class Network(NamedTuple):
    """A unit is a vertex, or several that are tied. An option gives each of its members a value."""

    value_starts: Longs  # By vertex, into `values`.
    values: Ints  # The colors that each may take, rising.
    member_starts: Longs  # By unit, into `members`.
    members: Ints
    option_starts: Longs  # By unit, into `options`. A lone vertex has none: its values are its options.
    options: Longs  # Positions in `values`, a row of its members for each option.
    arc_starts: Longs  # By vertex, into `arcs`.
    arcs: Ints  # Rows of the other vertex, the barred band of its color less this one's, and the constraint.
    nogood_starts: Longs  # By position in `values`, into `nogoods`.
    nogoods: Longs  # Rows of the other vertex, the position of its barred value, and the constraint.
    num_constraints: int


def count_values(rules: CompiledProblem, k: int) -> int:
    return int(np.count_nonzero(~rules.is_restricted)) * k + len(rules.allowed)


def build(rules: CompiledProblem, k: int) -> Network | None:
    """None if some unit has no option with k colors."""
    n, is_listed = len(rules.sizes), rules.allowed < k
    lengths = np.where(rules.is_restricted, np.bincount(rules.owners[is_listed], minlength=n), k)
    if not lengths.all():
        return None
    value_starts = np.concatenate([[0], np.cumsum(lengths)])
    values = np.empty(value_starts[-1], np.int32)
    is_restricted = rules.is_restricted.repeat(lengths)
    values[is_restricted] = rules.allowed[is_listed]
    values[~is_restricted] = np.tile(np.arange(k, dtype=np.int32), int(np.count_nonzero(~rules.is_restricted)))

    def positions(vertices: Ints, colors: Ints) -> Longs:
        """-1 for a color that the vertex may not take."""
        if not len(vertices):
            return np.empty(0, np.int64)
        keys, wanted = np.arange(n).repeat(lengths) * k + values, vertices.astype(np.int64) * k + colors
        at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where((keys[at] == wanted) & (colors < k), at, -1)

    leaders, options = np.arange(n), {}
    for members, colorings in tied_units(rules, k):
        if not len(colorings):
            return None
        leaders[members] = members[0]
        columns = [
            value_starts[v] + np.searchsorted(rules.domain(v, k), colorings[:, at]) for at, v in enumerate(members)
        ]
        options[members[0]] = np.column_stack(columns).ravel()
    firsts, units = np.unique(leaders, return_inverse=True)
    option_lengths = np.zeros(n, np.int64)
    option_lengths[list(options)] = list(map(len, options.values()))

    bands = rules.all_bands[units[rules.all_bands[:, 0]] != units[rules.all_bands[:, 1]]]
    (u, v, low, high), numbers = bands.T, np.arange(len(bands), dtype=np.int32)
    tails, arcs = np.concatenate([u, v]), np.hstack([[v, low, high, numbers], [u, -high, -low, numbers]]).T

    u, a, v, b = rules.pairs.nogoods.T
    at_u, at_v = positions(u, a), positions(v, b)
    u, at_u, v, at_v = (column[(at_u >= 0) & (at_v >= 0) & (units[u] != units[v])] for column in (u, at_u, v, at_v))
    ids = len(bands) + np.arange(len(u))
    holders, nogoods = np.concatenate([at_u, at_v]), np.hstack([[v, at_v, ids], [u, at_u, ids]]).T
    return Network(
        value_starts,
        values,
        starts_of(units, len(firsts)),
        np.argsort(units, kind="stable").astype(np.int32),
        np.concatenate([[0], np.cumsum(option_lengths[firsts])]),
        np.concatenate([np.empty(0, np.int64), *(options[leader] for leader in sorted(options))]),
        starts_of(tails, n),
        np.ascontiguousarray(arcs[np.argsort(tails, kind="stable")], np.int32),
        starts_of(holders, len(values) if len(holders) else 0),
        np.ascontiguousarray(nogoods[np.argsort(holders, kind="stable")], np.int64),
        len(bands) + len(ids),
    )


def tied_groups(rules: CompiledProblem) -> list[Ints]:
    """The vertices that ties connect, where they are several."""
    if not len(ties := rules.pairs.ties):
        return []
    tied, ends = np.unique(ties[:, :2], return_inverse=True)
    components = Adjacency.from_edges(len(tied), ends.reshape(-1, 2)).components()
    order = np.argsort(components, kind="stable")
    return np.split(tied[order], np.flatnonzero(np.diff(components[order])) + 1)


def tied_units(rules: CompiledProblem, k: int) -> Iterator[tuple[list[int], Ints]]:
    """Each group's members, and a row of colors for each way in which they keep the rules among themselves."""
    groups = tied_groups(rules) if np.count_nonzero(rules.mates.degrees) <= MOST_TIED else []
    group_of = np.full(len(rules.sizes), -1)
    for number, group in enumerate(groups):
        group_of[group] = number
    inner: dict[tuple[str, int], list[list[int]]] = {}
    for kind, rows, other in (
        ("band", rules.all_bands, 1),
        ("nogood", rules.pairs.nogoods, 2),
        ("tie", rules.pairs.ties, 1),
    ):
        is_inner = (group_of[rows[:, 0]] == group_of[rows[:, other]]) & (group_of[rows[:, 0]] >= 0) if groups else []
        for row in rows[is_inner].tolist():
            inner.setdefault((kind, int(group_of[row[0]])), []).append(row)
    for number, group in enumerate(groups):
        if not (colors := _keep_ties(rules, k, inner["tie", number])):
            continue
        is_kept = np.ones(len(colors[int(group[0])]), np.bool_)
        for u, v, low, high in inner.get(("band", number), []):
            is_kept &= (colors[v] - colors[u] < low) | (colors[v] - colors[u] > high)
        for u, a, v, b in inner.get(("nogood", number), []):
            is_kept &= (colors[u] != a) | (colors[v] != b)
        yield group.tolist(), np.column_stack([colors[vertex] for vertex in group.tolist()])[is_kept]


def _keep_ties(rules: CompiledProblem, k: int, ties: list[list[int]]) -> dict[int, Ints]:
    """For each vertex, its color in each way to keep a tree of these ties. Empty if there are too many ways."""
    gaps: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for u, v, gap in ties:
        gaps[u].append((v, gap))
        gaps[v].append((u, gap))
    columns, reached = {ties[0][0]: 0}, [ties[0][0]]
    table = np.empty((MOST_OPTIONS_PER_COLOR * k, len(gaps)), np.int32, order="F")
    count = len(domain := rules.domain(reached[0], k))
    table[:count, 0] = domain
    for known in reached:
        for new, gap in (each for each in gaps[known] if each[0] not in columns):
            shifted = np.concatenate([table[:count, columns[known]] + step for step in {gap, -gap}])
            kept = np.flatnonzero(np.isin(shifted, rules.domain(new, k)))
            if len(kept) > len(table) or (gap and len(reached) > MOST_APART):
                return {}
            if len(kept) != count or gap:
                table[: len(kept), : len(reached)] = table[kept % max(1, count), : len(reached)]
            count, columns[new] = len(kept), len(reached)
            table[:count, len(reached)] = shifted[kept]
            reached.append(new)
    return {vertex: table[:count, column] for vertex, column in columns.items()}
