"""Each reader: round trips, files as people save them, and files that must be refused."""

import bz2
import gzip
import itertools
import lzma
import random
from functools import partial
from xml.sax.saxutils import quoteattr

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARED, graphs, needs_shared, neighbor_sets, seeds

from hpga_mpi import InputError, read_graph
from hpga_mpi.common import limits

gzipped = partial(gzip.compress, mtime=0)  # Every worker must give a test the same name.


def binary_dimacs(n, edges):
    preamble = f"c binary\np edge {n} {len(edges)}\n".encode()
    rows = [bytearray(v // 8 + 1) for v in range(n)]
    for u, v in edges:
        rows[v][u // 8] |= 128 >> u % 8
    return b"%d\n" % len(preamble) + preamble + b"".join(rows)


def lines(header, rows):
    return "".join(f"{row}\n" for row in [*header, *rows]).encode()


def metis(n, edges, flags="", before="", after=""):
    rows = (before + " ".join(f"{u + 1}{after}" for u in near) for near in neighbor_sets(n, edges))
    return lines([f"{n} {len(edges)} {flags}"], rows)


def graphml(n, edges):
    nodes = [f"<node id={quoteattr(str(v + 1))}/>" for v in range(n)]
    arcs = [f'<edge source="{u + 1}" target="{v + 1}"/>' for u, v in edges]
    return lines(["<graphml><graph>"], [*nodes, *arcs, "</graph></graphml>"])


def pairs(edges, pattern):
    return [pattern.format(u + 1, v + 1) for u, v in edges]


MATRIX = "%%MatrixMarket matrix coordinate real general"
# By file name: a writer of (n, edges), with vertices from 1.
WRITERS = {
    "g.col": lambda n, e: lines([f"p edge {n} {len(e)}"], pairs(e, "e {} {}")),
    "g.col.b": binary_dimacs,
    "g.mtx": lambda n, e: lines([MATRIX, f"{n} {n} {len(e)}"], pairs(e, "{} {} 1.5")),
    "g.graph": metis,
    "weighted.graph": lambda n, e: metis(n, e, "111 2", "1 0 5 ", " 9"),
    "g.graphml": graphml,
    "g.csv": lambda n, e: lines(["source,target"], pairs(e, "{},{}") + [f"{v + 1}," for v in range(n)]),
    "g.tsv": lambda n, e: lines(["# SNAP"], pairs(e + [(v, v) for v in range(n)], "{}\t{}")),
    "g.edges": lambda n, e: lines([], pairs(e + [(v, v) for v in range(n)], "{} {} {{'a': 1, 'b': 2}}")),
    "g.stu": lambda n, e: lines([], pairs(e, "{} {}") + list(range(1, n + 1))),
}
PACKERS = {"": bytes, ".gz": gzipped, ".bz2": bz2.compress, ".xz": lzma.compress}


def shape(graph):
    return set(map(str, graph.labels)), {frozenset(map(str, edge)) for edge in graph.edges()}


def expected(edges, isolated=()):
    return {*map(str, itertools.chain(*edges, isolated))}, {frozenset(map(str, edge)) for edge in edges}


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=30)
@given(graph=graphs(), suffix=st.sampled_from(list(PACKERS)))
def test_round_trip(read, name, graph, suffix):
    n, edges = graph
    found = read(name + suffix, PACKERS[suffix](WRITERS[name](n, edges)))
    assert shape(found) == expected([(u + 1, v + 1) for u, v in edges], range(1, n + 1))


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=150)
@given(graph=graphs(max_vertices=12), seed=seeds)
def test_a_damaged_file_gives_a_graph_or_an_input_error(read, name, graph, seed):
    rng = random.Random(seed)
    suffix = rng.choice(["", "", "", *PACKERS])
    data = bytearray(PACKERS[suffix](WRITERS[name](*graph)))
    junk = [
        b"",
        b"\n",
        b"-",
        b"0",
        b'"',
        b",",
        b" ",
        b"\0",
        b"\xff",
        b"9" * 25,
        b"e",
        b"p edge 1 1\n",
        b"<",
        "²".encode(),
    ]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 5, 10**6])] = rng.choice(junk)
    try:
        found = read(name + suffix, bytes(data))
    except InputError as error:
        assert name in str(error)
    else:
        assert all(u != v for u, v in found.edges())


SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 unmarked": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "stray spaces": lambda text: text.replace("\n", " \n ").encode(),
    "last rows empty": lambda text: (text + "\n\n").encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", [name for name in WRITERS if name != "g.col.b"])
def test_any_saving_gives_the_same_graph(read, name, saving):
    text = WRITERS[name](5, [(0, 1), (1, 2), (0, 4)]).decode()
    assert read(name.upper(), SAVINGS[saving](text)).sha256 == read(name, text).sha256


CLASHES = [("Café", "Art, II"), ("Art, II", "007"), ("007", "7")]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(
    "text",
    [
        'source,target\nCafé,"Art, II"\n"Art, II",007\n007,7\n',
        "Spring clashes;;\n;;\nEXAM 1;EXAM 2;Students\nCafé;Art, II;3,5\n\nArt, II ; 007;1\n007;7;2\n",
        'sep=,\n"From","To"\n"Café","Art, II"\n,\n"Art, II","007"\n"007","7"\n',
        "Clashes, spring\nId\tTarget\tSource\n1\tCafé\tArt, II\n2\tArt, II\t007\n3\t007\t7\n",
        'Café,"Art, II"\n"Art, II",007\n007,7\n',
    ],
)
def test_spreadsheets(read, text, saving):
    assert shape(read("clashes.csv", SAVINGS[saving](text))) == expected(CLASHES)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("900000000000 5\n5 6\n", [(900000000000, 5), (5, 6)]),
        ("1 2\n2 007\n7 1\n", [(1, 2), (2, "007"), (7, 1)]),
        ("#1,#2\n#2,#3\n", [("#1", "#2"), ("#2", "#3")]),
        ("node1,node2\nnode3,node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("from,to\nto,end\n", [("from", "to"), ("to", "end")]),
        ("a,b\n1,2\n2,3\n", [(1, 2), (2, 3)]),
        (",left,right\n0,x,y\n1,y,z\n", ["xy", "yz"]),
        ("1 2 0,5\n2 3 1,5\n", [(1, 2), (2, 3)]),
    ],
)
def test_edge_lists(read, text, edges):
    assert shape(read("edges.txt", text)) == expected(edges)


@pytest.mark.parametrize("content", ["Art,b\nb,ART\n", "1,2\n2,1E+00\n"])
def test_labels_that_look_alike_are_asked_about(read, content):
    with pytest.raises(InputError, match="look alike"):
        read("g.csv", content)
    assert read("g.csv", content, exact_labels=True).num_vertices == 3


@pytest.mark.parametrize(
    ("content", "left_out"), [("1,2,2\n2,3,1\nTotal,,3\n", "a total"), ("My report,\n1,2\n2,3\n", "My")]
)
def test_titles_and_totals_are_listed(read, content, left_out):
    graph = read("g.csv", content)
    assert graph.labels == ["1", "2", "3"] and left_out in " ".join(graph.unused)


def test_a_doubtful_first_row_is_asked_about(read):
    text = "tutor,pupil\nAda,Ben\nBen,Cy\n"
    with pytest.raises(InputError, match=r"(?s)--no-header.*--header"):
        read("g.csv", text)
    assert [read("g.csv", text, header=each).num_edges for each in (True, False)] == [2, 3]


@pytest.mark.parametrize(
    "text", ["student,exam\n1,A\n1,B\n2,B\n2,C\n3,D\n", "Exam;Student ID\nA;1\nB;1\nB;2\nC;2\nD;3\n"]
)
def test_enrollments(read, text):
    assert shape(read("e.csv", text, format="enrollments")) == expected(["AB", "BC"], "D")
    with pytest.raises(InputError, match="--format enrollments"):
        read("e.csv", text)


@pytest.mark.parametrize("text", ["A B C\nC D D\nE\n", "A,B,C\nC,D,\nE,,\n", "A;B;C\nC;D\nE\n", "A\tB\tC\nC\tD\nE\n"])
def test_groups(read, text):
    assert shape(read("g.txt", text, format="groups")) == expected(["AB", "AC", "BC", "CD"], "E")


@pytest.mark.parametrize(
    "text",
    [
        "c x\n\np edges 3 2\nn 1 5\ne 1 2\n\ne 2 3\n",
        "p col 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p edge 3 4\ne 1 2\ne 2 3\n",
        "A title\nP EDGE 3 3\nE 01 2\ne 2 2\ne\t2\t3 9\n",
    ],
)
def test_dimacs_as_published(read, text):
    assert shape(read("g.col", text)) == expected([(1, 2), (2, 3)])


def test_loops_warn_once_but_a_diagonal_does_not(read):
    (warning,) = read("g.col", "p edge 2 3\ne 1 1\ne 2 2\ne 1 2\n").warnings
    assert "2 self-loops" in warning
    matrix = read("g.mtx", f"{MATRIX}\n3 3 4\n1 1 1\n1 2 1\n2 3 1\n3 1 1\n")
    assert matrix.num_edges == 3 and not matrix.warnings


@pytest.mark.parametrize(("kind", "values"), [("general", "1 2 0 0 0 0 0 3 0"), ("symmetric", "1 2 0 0 3 0")])
def test_dense_matrices(read, kind, values):
    text = f"%%MatrixMarket matrix array real {kind}\n3 3\n" + values.replace(" ", "\n")
    assert shape(read("g.mtx", text)) == expected([(1, 2), (2, 3)])


@pytest.mark.parametrize("name", ["g.col", "g.col.b", "g.mtx", "g.graph", "g.graphml"])
def test_the_content_tells_the_format(read, name):
    assert shape(read("unnamed", WRITERS[name](4, [(0, 1), (1, 2)]))) == expected([(1, 2), (2, 3)], [4])


def test_graphml_from_networkx(tmp_path):
    graph = nx.MultiDiGraph([("é", "<b>"), ("<b>", "é"), ("é", "x")])
    graph.add_node("alone", size=2)
    nx.write_graphml(graph, tmp_path / "g.graphml", encoding="iso-8859-1")
    assert shape(read_graph(tmp_path / "g.graphml")) == expected([("é", "<b>"), ("é", "x")], ["alone"])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.col", "p edge 3 2\ne 1 2\ne 2 4\n", "line 3: vertex 4 is beyond"),
        ("g.col", "p edge 4 5\ne 1 2\ne 2 3\n", "line 3: the header states 5 edges, but the file ends after 2"),
        ("g.col", "p edge 4 8\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", "states 8 edges"),
        ("g.col", "p edge 4 3\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", "states 3 edges"),
        ("g.col", "p edge 3 2\ne 1 2\ne 2", "line 3: .* cut short"),
        ("g.col", "e 1 2\n", "line 1: an edge comes before"),
        ("g.col", "", "line 1: found no `p edge"),
        ("g.col", "p edge 90000000000 1\n", "line 1: .* over the limit"),
        ("g.col", b"\x89PNG\r\n\x1a\n\0\0", "line 1: .* a picture"),
        ("g.col", "<!DOCTYPE html><p>404", "line 1: this is a web page"),
        ("g.csv", b"1,2\n\0\1\2", "line 2: this is binary"),
        ("g.csv", 'a,b\nb,"c\nc,d\n', "line 2: a quote"),
        ("g.csv", "a,b\nb;c\nc,a\n", "line 2: expected two labels"),
        ("g.txt", "1 2\n2 3\n3", "line 3: .* cut short"),
        ("g.txt", "a b c d\nb c\nc d a\nd a\n", "line 1: .* --format groups"),
        ("g.col.b", binary_dimacs(20, [])[:-3], "cut short"),
        ("g.col.gz", gzipped(b"p edge 3 0\n")[:-6], "cut short"),
        ("g.mtx", f"{MATRIX}\n2 2 1\n0 1 1\n", "line 3: index 0"),
        ("g.mtx", f"{MATRIX}\n2 3 1\n1 1 1\n", "line 2: .* not square"),
        ("g.mtx", f"{MATRIX}\n2 2 2\n1 2 1\n", "line 3: .* cut short"),
        ("g.mtx", f"{MATRIX}\n90000000000 90000000000 0\n", "line 2: .* over the limit"),
        ("g.graph", "3 2\n2\n1 3\n", "cut short"),
        ("g.graph", "2 1\n% note\n2\n3\n", "line 4: vertex 3"),
        ("g.graph", "90000000000 0\n", "line 1: .* over the limit"),
        ("g.graphml", '<graphml><graph>\n<node id="a"/>\n<no', "line 3: .* cut short"),
        ("g.graphml", '<graphml><graph>\n<edge source="a" target="b"/></graph></graphml>', "line 2: .* not a node"),
        ("g.graphml", '<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "line 1: the limit on XML entities"),
        ("g.stu", "1 2\n" + " ".join(map(str, range(100_000))), "line 2: .* over the limit"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(read, name, content, message):
    with pytest.raises(InputError, match=f"(?s){name}.*{message}"):
        read(name, content)


@pytest.mark.parametrize("suffix", [".gz", ".bz2", ".xz"])
def test_an_archive_that_expands_too_far_is_refused(read, monkeypatch, suffix):
    monkeypatch.setattr(limits, "ALWAYS_EXPANDABLE_BYTES", 2**20)
    with pytest.raises(InputError, match="expands past the limit"):
        read("g.col" + suffix, PACKERS[suffix](b"\n" * 2**22))


@needs_shared
@pytest.mark.parametrize(
    ("name", "vertices", "edges"),
    [
        ("formats/DSJC125.5.col.b", 125, 3891),
        ("formats/bcsstk01.mtx", 48, 176),
        ("formats/hess_pat.mtx", 43, 94),
        ("formats/4elt.graph", 15606, 45878),
        ("formats/test.mgraph", 766, 1314),
        ("toronto/pur-s-93.stu", 2419, 86261),
        ("dimacs/DSJC500.9.col", 500, 112437),
        ("dimacs/homer.col", 561, 1628),
        ("dimacs/abb313GPIA.col", 1557, 53356),
    ],
)
def test_public_files(name, vertices, edges):
    graph = read_graph(SHARED / "graphs" / name)
    assert (graph.num_vertices, graph.num_edges) == (vertices, edges)


@needs_shared
def test_a_public_matrix_that_is_not_square():
    with pytest.raises(InputError, match="10 by 43"):
        read_graph(SHARED / "graphs/formats/jac_pat.mtx")
