"""One example of each kind of table, of each doubt, and of each refusal."""

import io
import json
import zipfile

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rustworkx
import scipy.io

from hpga_mpi import InputError, color
from hpga_mpi.common import limits


def pairs(graph):
    return sorted("".join(sorted(map(str, edge))) for edge in graph.edges())


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "options", "edges", "vertices"),
    [
        ("id,x,kind,y\n1,a,road,b\n2,b,road,c\n", {"columns": "X,4"}, ["ab", "bc"], 3),
        ("source,target,n\na,b,2\nb,c,0\n", {"weight": "n"}, ["ab"], 3),
        ("source,target\na,b\nc,NA\nd,NA\n", {"missing": "NA"}, ["ab"], 4),
        ("Course,Year,Student\nA,1,s\nB,1,s\nC,2,t\n", {"format": "enrollments"}, ["AB"], 3),
        ("who,exams\ns,A;B\nt,B;C\n", {"format": "groups", "columns": ["exams"]}, ["AB", "BC"], 3),
        ('source,target,note\na,b,"one\n# two"\nb,c,"\n% three"\nc,a,\n', {}, ["ab", "ac", "bc"], 3),
        ("source,target\n%x,b\nb,c\n", {}, ["%xb", "bc"], 3),
        (f'source,target,note\na,b,"{"x" * 200_000}"\n', {}, ["ab"], 2),
        ("p edge 3 2\nd 2\nv 1 0.5 0.5\nx SEED 7\ne 1 2\ne 2 3\n", {}, ["12", "23"], 3),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_tables(read, text, options, edges, vertices):
    graph = read("g.txt", text, **options)
    assert (pairs(graph), graph.num_vertices) == (edges, vertices)


@pytest.mark.parametrize(
    ("text", "options", "question"),
    [
        ("Art,Drawing\nBio,Plants\nLaw,Torts\n", {"header": False}, "share no value"),
        ("s,A\ns,B\nt,B\nt,C\n", {}, "--format enrollments"),
        ("student,exam\n007,A\n7,B\n7,A\n", {"format": "enrollments"}, "'007' and '7' look alike"),
        ("source,target,n\na,b,2\nb,c,0\n", {}, "--weight n"),
        ("source,target,liking\na,b,2\nb,c,-1\n", {}, "'liking' has negative"),
        ("source,target\na,b\nc,NA\n", {}, "--missing NA"),
        ("a b\n#c b\nb d\n", {}, "line 2: .* a comment or a row"),
        ("1,2,5\n2,6,5\n3,4,6\n", {"format": "roster"}, "graph.uses=1-"),
        ("p band 3 1\ne 1 2 1 5\n", {}, "line 2: .* --pairs"),
    ],
)
def test_what_looks_like_a_misreading_is_asked_about(read, text, options, question):
    with pytest.raises(InputError, match=question):
        read("g.txt", text, **options)


@pytest.mark.parametrize("text", ["0,1,3\n1,4,3\n1,2,5\n0,6,7\n", "a,0,1,3\nb,1,4,3\nc,1,2,5\nd,0,6,7\n"])
def test_a_mesh_keeps_its_first_column_of_nodes(read, text):
    assert read("mesh.csv", text, format="roster").num_edges == 4


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.txt", "graph G {\n a -- b;\n}\n", "DOT"),
        ("g.tar", b"g.col".ljust(257, b"\0") + b"ustar\0".ljust(800, b"\0"), "tar"),
        ("g.shp", b"\0\0\x27\x0a".ljust(100, b"\0"), "Keep its files together"),
        ("g.txt", "This is the list of all the maps.\nThe rest is in the drawer\nof the old desk.\n", "no layout"),
        ("g.json", "[" * 100_000, "limit of 100 levels"),
        ("g.gml", "graph [ " + "a [ " * 100_000, "limit of 100 levels"),
        ("g.json", '{"a": ["b"], "a": ["c"]}', "stands twice"),
        ("g.xlsx", workbook(One=[["a", "b"]], Two=[["c", "d"]]), "--sheet Two"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_refusals(read, name, content, message):
    with pytest.raises(InputError, match=f"(?s){name}.*{message}"):
        read(name, content)


def test_json_that_would_outgrow_memory(read, monkeypatch):
    monkeypatch.setattr(limits, "memory_bytes", lambda: 10**6)
    with pytest.raises(InputError, match="over the limit"):
        read("g.json", json.dumps([[]] * 10**4))


def test_workbooks_that_would_outgrow_memory(read, monkeypatch):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(file)
    with pytest.raises(InputError, match="expands past the limit"):
        read("far.xlsx", file.getvalue())
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**24)
    monkeypatch.setattr(limits, "ALWAYS_EXPANDABLE_BYTES", 2**20)
    with pytest.raises(InputError, match="expands past the limit"):
        read("packed.xlsx", file.getvalue())


def test_a_sheet_is_chosen_by_name(read):
    data = workbook(Notes=[["Spring"]], Edges=[["source", "target"], [1, 2], [2, 3.0]])
    assert pairs(read("g.xlsx", data, sheet="edges")) == ["12", "23"]


def test_the_reading_is_shown_before_the_search(cli, tmp_path):
    (tmp_path / "g.csv").write_text(",left,right\n0,Ash,Elm\n1,Elm,Oak\n")
    said = cli("g.csv").stderr
    assert "columns 'left' and 'right'; first edges: 'Ash' - 'Elm', 'Elm' - 'Oak'" in said


WHEEL = nx.wheel_graph(6)
ROWS = [(f"s{at}", exam) for at, edge in enumerate(WHEEL.edges) for exam in edge]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (WHEEL.edges, {}),
        (WHEEL.edges(data=True), {}),
        (WHEEL.adj, {}),
        (nx.to_dict_of_lists(WHEEL), {}),
        (nx.to_pandas_edgelist(WHEEL), {}),
        (nx.to_pandas_edgelist(WHEEL).assign(x=1)[["x", "target", "source"]], {"columns": [2, 3]}),
        (nx.to_pandas_adjacency(WHEEL), {}),
        (nx.to_numpy_array(WHEEL), {}),
        (igraph.Graph(list(WHEEL.edges)), {}),
        (rustworkx.networkx_converter(WHEEL), {}),
        (ROWS, {"format": "enrollments"}),
        (pd.DataFrame(ROWS, columns=["student", "exam"])[["exam", "student"]], {"format": "enrollments"}),
        (pd.DataFrame([*WHEEL.edges, (0, None)], columns=["source", "target"]), {}),
        (pd.DataFrame([*WHEEL.edges, (pd.NA, 1)], columns=["source", "target"], dtype="Int64"), {}),
    ],
    ids=lambda value: type(value).__name__,
)
def test_objects(source, options):
    result = color(source, **options)
    assert set(result.coloring) == set(WHEEL) and result.num_colors == 4
    assert all(result.coloring[u] != result.coloring[v] for u, v in WHEEL.edges)


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA])
def test_a_missing_value_is_no_vertex(missing):
    with pytest.raises(InputError, match="missing values"):
        color([(1, 2), (2, missing)])
    assert set(color({1: [2, missing]}).coloring) == {1, 2}


def test_a_matrix_means_the_same_in_a_file_and_in_scipy(read, tmp_path):
    graph = read("g.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n3 2 1\n")
    assert not graph.warnings and color(scipy.io.mmread(tmp_path / "g.mtx")).num_colors == color(graph).num_colors
