"""Never the wrong graph: whatever a library writes is read as it was meant, or refused with advice that leads there."""

import csv
import json
import random
import re
import shlex
import unicodedata
from contextlib import suppress
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from support import SHARED, needs_shared, random_edges

from hpga_mpi import InputError, read_graph
from hpga_mpi.cli.common import Parser, add_settings
from hpga_mpi.cli.solve import make_job
from hpga_mpi.common.settings import Reading

NAMES = {
    "from 0": str,
    "from 1": lambda v: str(v + 1),
    "far apart": lambda v: str(1000 + 37 * v),
    "codes": lambda v: f"{('MATH', 'BIO', 'ART')[v % 3]}{101 + v}",
    "words": lambda v: [
        "Ash",
        "Birch",
        "Cedar",
        "Elm",
        "Fir",
        "Hazel",
        "Larch",
        "Maple",
        "Oak",
        "Pine",
        "Rowan",
        "Spruce",
        "Teak",
        "Willow",
        "Yew",
    ][v],
    "phrases": lambda v: f"{('Old', 'New', 'Far')[v % 3]} {('Mill', 'Town', 'Quay', 'Hill', 'Ford')[v // 3]}",
}


def shape(graph):
    labels = graph.labels if hasattr(graph, "labels") else graph
    return set(map(str, labels)), {frozenset(map(str, edge)) for edge in graph.edges()}


def without_isolated(graph):
    return graph.edge_subgraph(graph.edges)


def numbered(graph, first):
    return nx.convert_node_labels_to_integers(graph, first)


def write_rows(path, rows, rng):
    with open(path, "w", newline="") as file:
        csv.writer(file, delimiter=rng.choice(",;\t"), quoting=rng.choice([0, 0, 1])).writerows(rows)


def frame(graph, rng):
    names = rng.choice([("source", "target"), ("from", "to"), ("node1", "node2"), ("region", "neighbor")])
    table = pd.DataFrame(list(graph.edges), columns=names)
    if rng.random() < 0.5:
        table["weight"] = [rng.choice([1, 2, 3]) for _ in graph.edges]
    return table


def pandas_edges(path, graph, rng):
    frame(graph, rng).to_csv(path, index=rng.random() < 0.5, sep=rng.choice(",;\t"))
    return without_isolated(graph)


def pandas_headless(path, graph, rng):
    frame(graph, rng).iloc[:, :2].to_csv(path, index=rng.random() < 0.5, header=False)
    return without_isolated(graph)


def pandas_matrix(path, graph, rng):
    above, beside = rng.choice([(True, True), (True, True), (True, False), (False, True)])
    nx.to_pandas_adjacency(graph, dtype=rng.choice([int, float, bool])).to_csv(path, header=above, index=beside)
    return graph


def numpy_matrix(path, graph, rng):
    np.savetxt(path, nx.to_numpy_array(graph), rng.choice(["%d", "%.18e", "%.1f"]), rng.choice(" ,\t"))
    return numbered(graph, 1)


def pandas_lists(path, graph, rng):
    join = rng.choice([list, ";".join, ", ".join, "|".join])
    table = pd.DataFrame({"name": list(graph), "neighbors": [join(graph[v]) for v in graph]})
    table.to_csv(path, index=rng.random() < 0.3)
    return graph


def pandas_json(path, graph, rng):
    frame(graph, rng).to_json(path, orient=rng.choice(["records", "split", "columns"]))
    return without_isolated(graph)


def pandas_workbook(path, graph, rng):
    frame(graph, rng).to_excel(path, index=rng.random() < 0.5)
    return without_isolated(graph)


def r_row_names(path, graph, rng):
    rows = [f'"{at + 1}" "{u}" "{v}"' for at, (u, v) in enumerate(graph.edges)]
    path.write_text("\n".join(['"from" "to"', *rows, ""]))
    return without_isolated(graph)


def csv_neighbors(path, graph, rng):
    write_rows(path, ([v, *graph[v]] for v in graph), rng)
    return graph


def csv_later_neighbors(path, graph, rng):
    write_rows(path, ([v, *(u for u in graph[v] if u > v)] for v in graph), rng)
    return graph


def csv_enrollments(path, graph, rng):
    rows = [("Student ID", "Year", "Course Code")]
    rows += [(f"S{at:03}", 1 + at % 3, exam) for at, edge in enumerate(graph.edges) for exam in edge]
    order = rng.choice([(0, 2), (2, 0), (0, 1, 2), (1, 2, 0)])
    write_rows(path, ([row[at] for at in order] for row in rows), rng)
    return without_isolated(graph)


def colons(path, graph, rng):
    mark = rng.choice([", ", " "]) if " " not in "".join(graph) else ", "
    path.write_text("".join(f"{v}: {mark.join(graph[v])}\n" for v in graph))
    return graph


def arrows(path, graph, rng):
    mark = rng.choice([" - ", " -> ", " -- ", "->"])
    path.write_text("".join(f"{u}{mark}{v}\n" for u, v in graph.edges))
    return without_isolated(graph)


def counts_first(path, graph, rng):
    graph = numbered(graph, rng.choice([0, 1]))
    path.write_text("".join(f"{u} {v}\n" for u, v in [(len(graph), len(graph.edges)), *graph.edges]))
    return graph if graph.degree[min(graph)] or min(graph) else nx.relabel_nodes(graph, {0: len(graph)})


def pace(path, graph, rng):
    graph = numbered(graph, 1)
    path.write_text(f"c x\np tw {len(graph)} {len(graph.edges)}\n" + "".join(f"{u} {v}\n" for u, v in graph.edges))
    return graph


def shortest_paths(path, graph, rng):
    graph = numbered(graph, 1)
    arcs = [f"a {u} {v} {rng.randint(1, 9)}\n" for u, v in graph.to_directed().edges]
    path.write_text(f"p sp {len(graph)} {len(arcs)}\n" + "".join(arcs))
    return graph


def by_networkx(write, meant=lambda graph: graph, *, has_spaces=True):
    def writer(path, graph, rng):
        graph = graph if has_spaces else nx.relabel_nodes(graph, lambda name: name.replace(" ", "_"))
        write(graph, path)
        return meant(graph)

    return writer


def as_json(convert):
    return by_networkx(lambda graph, path: path.write_text(json.dumps(convert(graph))))


def write_weighted(graph, path):
    nx.set_edge_attributes(graph, {edge: 1 + at * 7 % 5 for at, edge in enumerate(graph.edges)}, "weight")
    nx.write_weighted_edgelist(graph, path)


WRITERS = {
    "edges.csv": pandas_edges,
    "headless.csv": pandas_headless,
    "matrix.csv": pandas_matrix,
    "matrix.txt": numpy_matrix,
    "lists.csv": pandas_lists,
    "frame.json": pandas_json,
    "frame.xlsx": pandas_workbook,
    "r.txt": r_row_names,
    "neighbors.csv": csv_neighbors,
    "later.csv": csv_later_neighbors,
    "enrollments.csv": csv_enrollments,
    "colons.txt": colons,
    "arrows.txt": arrows,
    "counts.txt": counts_first,
    "pace.gr": pace,
    "paths.gr": shortest_paths,
    "g.adjlist": by_networkx(nx.write_adjlist, has_spaces=False),
    "adjlist.txt": by_networkx(nx.write_adjlist, has_spaces=False),
    "g.edgelist": by_networkx(nx.write_edgelist, without_isolated, has_spaces=False),
    "weighted.txt": by_networkx(write_weighted, without_isolated, has_spaces=False),
    "g.gml": by_networkx(nx.write_gml),
    "g.gexf": by_networkx(nx.write_gexf),
    "g.net": by_networkx(nx.write_pajek),
    "g.g6": by_networkx(lambda g, path: nx.write_graph6(numbered(g, 0), path), lambda g: numbered(g, 0)),
    "g.s6": by_networkx(lambda g, path: nx.write_sparse6(numbered(g, 0), path), lambda g: numbered(g, 0)),
    "g.mtx": by_networkx(lambda g, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(g)), lambda g: numbered(g, 1)),
    "links.json": as_json(nx.node_link_data),
    "adjacency.json": as_json(nx.adjacency_data),
    "cytoscape.json": as_json(nx.cytoscape_data),
    "mapping.json": as_json(nx.to_dict_of_lists),
    "dicts.json": as_json(nx.to_dict_of_dicts),
}


def keywords(options):
    parser = Parser()
    add_settings(parser, Reading)
    return {key: value for key, value in vars(parser.parse_args(shlex.split(options))).items() if value is not None}


def readings(path):
    """The graph in the file, or else the graph that each piece of advice leads to."""
    try:
        return [read_graph(path)]
    except InputError as refusal:
        advice = re.findall(r"(?m)^ +(--.*)$", str(refusal)) or re.findall(r"--format \w+", str(refusal))
        return [read_graph(path, **keywords(options)) for options in advice]


@pytest.mark.parametrize("name", WRITERS)
def test_no_file_is_read_as_another_graph(tmp_path, name):
    wrong = []
    for seed in range(6 if name.endswith("xlsx") else 90):
        rng = random.Random(seed)
        n = rng.randint(3, 15)
        graph = nx.empty_graph(n)
        graph.add_edges_from(random_edges(n, rng.choice([0.2, 0.4, 0.7]), seed))
        if len(graph.edges) > 1:
            graph = nx.relabel_nodes(graph, list(NAMES.values())[seed % len(NAMES)])
            meant = WRITERS[name](path := tmp_path / name, graph, rng)
            if shape(meant) not in map(shape, found := readings(path)):
                wrong.append((seed, found, path.read_bytes()[:150]))
    assert not wrong, "\n".join(map(str, wrong[:4]))


def shared_cases():
    table = SHARED / "inputs/cases.csv"
    return list(csv.DictReader(table.read_text().splitlines())) if table.exists() else []


@needs_shared
@pytest.mark.parametrize("case", shared_cases(), ids=lambda case: case["file"])
def test_files_that_people_have(case):
    def is_right(graph):
        sizes = str(graph.num_vertices), str(graph.num_edges)
        return sizes == (case["vertices"], case["edges"]) and case["label"] in ["", *map(str, graph.labels)]

    path = SHARED / "inputs" / case["file"]
    try:
        graph = read_graph(path)
    except InputError as refusal:
        assert case["plain"] != "read" and case["names"] in str(refusal)
        is_about_reading = case["options"] and not re.search("--sheet|--separation|--radius", case["options"])
        assert not is_about_reading or any(map(is_right, readings(path)))
    else:
        assert is_right(graph)
    if case["options"]:
        assert is_right(make_job([str(path), *shlex.split(case["options"])]).read_inputs().graph)


def with_cell(frame, text):
    frame = frame.astype(object)
    frame.iloc[1, 2] = text
    return frame


DAMAGES = {
    "total row": lambda frame: pd.concat([frame, frame.sum().to_frame("Total").T]).to_csv(),
    "total column": lambda frame: frame.assign(Total=frame.sum(axis=1)).to_csv(),
    "remarks": lambda frame: frame.assign(Remarks="checked").to_csv(),
    "second header": lambda frame: "Details,Values\n" + frame.to_csv(),
    "labels last": lambda frame: frame.assign(name=frame.index).to_csv(index=False),
    "misspelled label": lambda frame: frame.rename(index={frame.index[1]: "Oops"}).to_csv(),
    "word in a cell": lambda frame: with_cell(frame, "#DIV/0!").to_csv(),
    "cut short": lambda frame: frame.iloc[:-2].to_csv(),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_an_irregular_matrix_is_not_taken_for_another_layout(tmp_path, damage):
    wrong, path = [], tmp_path / "matrix.csv"
    for seed in range(90):
        rng = random.Random(seed)
        graph = nx.empty_graph(n := rng.randint(6, 15))
        graph.add_edges_from(random_edges(n, rng.choice([0.2, 0.5, 0.9]), seed))
        heaviest = rng.choice([1, 1, 30])
        nx.set_edge_attributes(graph, {edge: rng.randint(1, heaviest) for edge in graph.edges}, "weight")
        graph = nx.relabel_nodes(graph, list(NAMES.values())[seed % len(NAMES)])
        path.write_text(DAMAGES[damage](nx.to_pandas_adjacency(graph, dtype=int)))
        with suppress(InputError):
            if shape(found := read_graph(path)) != shape(graph):
                wrong.append((seed, found.layout, path.read_text()[:150]))
    assert not wrong, f"{len(wrong)} misread:\n" + "\n".join(map(str, wrong[:3]))


TRIANGLE_WITH_TAIL = nx.Graph([("Art", "Bio"), ("Bio", "Chem"), ("Art", "Chem"), ("Chem", "Éco")])


@pytest.mark.parametrize(
    "text",
    [
        ",Art,Bio,Chem,Éco\nArt,0,1,1,0\nBio,1,0,1,0\nChem,1,1,0,1\nE\u0301co,0,0,1,0\n",
        'neighbors,vertex\n"Bio, Chem",Art\n"Art, Chem",Bio\n"Art, Bio, Éco",Chem\nChem,Éco\n',
        'vertex,neighbors\nArt,"Bio,\nChem"\nBio,"Art, Chem"\nChem,"Art, Bio, Éco"\nÉco,Chem\n',
    ],
    ids=["accent in two forms", "lists first", "line break in a list"],
)
def test_small_irregularities_leave_the_graph_as_it_is(tmp_path, text):
    (path := tmp_path / "g.csv").write_text(text, encoding="utf-8")
    graph = nx.relabel_nodes(nx.Graph(list(read_graph(path).edges())), partial(unicodedata.normalize, "NFC"))
    assert shape(graph) == shape(TRIANGLE_WITH_TAIL)
