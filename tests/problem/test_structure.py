"""Adjacency lists, and the kernels that build and order them."""

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import adjacency, conflicts, graphs, neighbor_sets, networkx_graph

from hpga_mpi._ext import structure


@given(st.lists(st.tuples(st.integers(0, 5000), st.integers(0, 5000)) | st.just((7, 7)) | st.just((9, 3000))))
def test_lists_are_sorted_and_free_of_loops_and_repeats(edges):
    graph = adjacency(5001, edges)
    expected = neighbor_sets(5001, [(u, v) for u, v in edges if u != v])
    assert [graph.neighbors[a:b].tolist() for a, b in zip(graph.starts, graph.ends, strict=True)] == list(
        map(sorted, expected)
    )


@given(graphs())
def test_cores_are_prefixes_of_the_smallest_last_order(graph):
    order, cores = structure.smallest_last(adjacency(*graph))
    assert dict(zip(order, cores, strict=True)) == nx.core_number(networkx_graph(*graph))
    assert sorted(cores, reverse=True) == list(cores)
    neighbors = neighbor_sets(*graph)
    assert all(len(neighbors[v] & set(order[:at])) <= cores[at] for at, v in enumerate(order))


@given(graphs(), st.data())
def test_a_prefix_is_the_subgraph_of_the_first_vertices(graph, data):
    size = data.draw(st.integers(1, graph[0]))
    assert adjacency(*graph).prefix(size).edges().tolist() == [[u, v] for u, v in graph[1] if v < size]


@given(graphs())
def test_components_and_sides(graph):
    components, sides = structure.breadth_first(adjacency(*graph))
    found = {frozenset(np.flatnonzero(components == each)) for each in components}
    assert found == set(map(frozenset, nx.connected_components(networkx_graph(*graph))))
    assert (conflicts(graph[1], sides) == 0) == nx.is_bipartite(networkx_graph(*graph))
