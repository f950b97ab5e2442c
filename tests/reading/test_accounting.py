"""Every cell is accounted for, and a table is read rightly or not at all."""

import itertools
import random
import re
import shlex
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pytest
from scipy import sparse

import hpga_mpi
from hpga_mpi import InputError, read_graph
from hpga_mpi.cli.solve import make_job

EXAMS = ["Art", "Biology", "Chemistry", "Drama", "English", "French", "German", "History"]
TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]


def edges_of(graph):
    return {frozenset(edge) for edge in graph.edges()}


def draw_table(rng):
    """Its rows, the edges that it means, and the options that say so."""
    takes = {f"S{100 + at}": rng.sample(EXAMS, rng.randint(2, 3)) for at in range(rng.randint(5, 9))}
    pairs = sorted({tuple(sorted(pair)) for exams in takes.values() for pair in itertools.combinations(exams, 2)})
    used = [exam for exam in EXAMS if any(exam in exams for exams in takes.values())]
    near = {a: [b for b in used if (a, b) in pairs or (b, a) in pairs] for a in used}
    sitters = {exam: [student for student in takes if exam in takes[student]] for exam in used}
    layout, rows = rng.choice([
        ("edgelist", [["source", "target"], *pairs]),
        ("adjacency", [["", *used], *([a, *(str(int(b in near[a])) for b in used)] for a in used)]),
        ("neighbors", [["vertex", "neighbors"], *([a, "; ".join(near[a])] for a in used)]),
        ("groups", [["student", "exam 1", "exam 2", "exam 3"], *([s, *takes[s], ""][:4] for s in takes)]),
        ("enrollments", [["student", "exam"], *([s, exam] for s in takes for exam in takes[s])]),
        ("roster", [["exam", "students"], *([exam, "; ".join(sitters[exam])] for exam in used)]),
        ("ticks", [["student", *used], *([s, *("x" * (exam in takes[s]) for exam in used)] for s in takes)]),
    ])  # fmt: skip
    return [list(row) for row in rows], set(map(frozenset, pairs)), layout


def disguise(rows, rng):
    if rng.random() < 0.4:
        name, values = rng.choice([("room", ["North", "South"]), ("credits", ["5", "10", "15"])])
        at = rng.choice([0, len(rows[0])])
        rows = [[*row[:at], rng.choice(values) if line else name, *row[at:]] for line, row in enumerate(rows)]
    if rng.random() < 0.2:
        rows = list(map(list, zip(*rows, strict=True)))
    return [["Exams of the spring term"], *rows] if rng.random() < 0.3 else rows


def write(path, rows):
    path.write_text("".join(",".join(row) + "\n" for row in rows))
    return path


def offers_in(message):
    return [shlex.split(found) for found in re.findall(r"(?m)^ +(--[a-z].*)$", message)]


def test_each_table_is_read_rightly_or_refused_and_all_offers_work(tmp_path):
    outcomes = set()
    for seed in range(250):
        rng = random.Random(seed)
        rows, edges, _ = draw_table(rng)
        path = write(tmp_path / "t.csv", disguise(rows, rng))
        try:
            assert edges_of(read_graph(path)) == edges, path.read_text()
            outcomes.add("read")
        except InputError as refusal:
            outcomes.add("refused")
            offers = [options for options in offers_in(str(refusal)) if "--format" in options]
            offered = [make_job([str(path), *options]).read_inputs().graph for options in offers]
            is_plain = path.read_text() == write(tmp_path / "plain.csv", rows).read_text()
            assert not is_plain or edges in map(edges_of, offered), refusal
    assert outcomes == {"read", "refused"}


def test_a_changed_cell_changes_the_problem_or_is_reported(tmp_path):
    def account(rows, layout):
        graph = read_graph(write(tmp_path / "t.csv", rows), layout)
        return (sorted(graph.labels), edges_of(graph), graph.sizes_or_ones.sum(), graph.students), graph.unused

    compared = 0
    for seed in range(400):
        rng = random.Random(seed)
        rows, _, layout = draw_table(rng)
        rows = [[*row, "note" if not line else "fine"] for line, row in enumerate(rows)] if seed % 2 else rows
        line, column = rng.randrange(1, len(rows)), rng.randrange(len(rows[0]))
        try:
            before, _ = account(rows, layout)
            old, rows[line][column] = rows[line][column], "Zoology"
            after, unused = account(rows, layout)
        except InputError:
            continue
        compared += 1
        is_renamed_student = re.search(r"S\d+", old) and layout in ("enrollments", "roster")
        assert after != before or is_renamed_student or rows[0][column] in " ".join(unused), (layout, rows, unused)
    assert compared > 150


def colored(graph, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return hpga_mpi.color(graph, **options), " ".join(str(each.message) for each in caught)


def save_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        if name == "merged":
            sheet.merge_cells("A2:A3")
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [["student", "exam"], ["s1", "Art"], [None, "Law"], ["s2", "Math"]]
    book = save_book(tmp_path / "a.xlsx", merged=rows, hidden=[["p", "q"]])
    assert edges_of(read_graph(book, "enrollments")) == {frozenset(["Art", "Law"])}
    book = save_book(tmp_path / "b.xlsx", one=[[None, "source", "target", "note"], [None, "a", "b", "c"]])
    assert read_graph(book, columns="2,3").labels == ["a", "b"]
    sheets = {"one": [("source", "target"), *TRIANGLE[:2]], "two": [("source", "target"), TRIANGLE[2]]}
    book = save_book(tmp_path / "c.xlsx", **sheets, fixed=[("vertex", "color"), ("a", 2)], other=[("b", 2)])
    result = hpga_mpi.color(book, sheet=["one", "two"], fixed=book)
    assert (result.num_colors, result.coloring["a"]) == (3, 2)
    assert hpga_mpi.color(book, sheet="one", fixed=f"{book}#other").coloring["b"] == 2


@pytest.mark.parametrize(
    ("key", "text", "options", "expected"),
    [
        ("allowed", "exam,slot 1,slot 2,slot 3\na,0,,\nb,0,1,\nc,0,1,5\n", {}, {"a": 0, "b": 1, "c": 5}),
        ("allowed", "exam,slots\na,0\nb,0 1\nc,0;1;5\n", {}, {"a": 0, "b": 1, "c": 5}),
        ("fixed", "exam,room,timeslot\na,7,2\nb,8,1\nc,9,0\n", {}, {"a": 2, "b": 1, "c": 0}),
    ],
)
def test_rule_tables_are_read_by_their_headers(tmp_path, key, text, options, expected):
    (tmp_path / "r.csv").write_text(text)
    assert colored(TRIANGLE, **{key: tmp_path / "r.csv"}, **options)[0].coloring == expected


def test_sizes_take_the_right_column_thousands_and_a_total(tmp_path):
    (tmp_path / "r.csv").write_text('exam,credits,enrolled\na,5,1.000\nb,5,"1,200"\nc,5,40\nTotal,15,2240\n')
    counts = [colored({v: [] for v in "abc"}, sizes=tmp_path / "r.csv", capacity=c)[0] for c in (2240, 2239)]
    assert [result.num_colors for result in counts] == [1, 2]
    assert all(word in " ".join(counts[0].reading["unused"]) for word in ("credits", "total"))


def test_python_objects():
    exams = {"Exam A": ["Exam C", "Exam D"], "Exam B": ["Exam E", "Exam F"]}
    for source, option in (
        (exams, "neighbors"),
        (np.array([[0, 5], [5, 0]]), "adjacency"),
        ([[0, 1, 3], [1, 4, 3]], "groups"),
    ):
        with pytest.raises(InputError, match=option):
            hpga_mpi.color(source)
    assert len(colored(exams, format="neighbors")[0].coloring) == 6
    assert colored([[0, 1, 3], [1, 4, 3]], format="groups")[0].num_colors == 3
    assert set(colored([("source", "target"), *TRIANGLE])[0].coloring) == set("abc")


def test_a_color_is_not_mistaken_for_a_label_that_is_written_like_it():
    assert hpga_mpi.color([("0", "1")], fixed={"0": 1}, allowed={"1": [0, 1]}).coloring == {"0": 1, "1": 0}


def test_repeated_edges_and_stored_zeros(tmp_path):
    result = hpga_mpi.color(nx.MultiGraph([(1, 2), (1, 2), (2, 3)]), variant="edges")
    assert set(result.coloring) == {(1, 2, 0), (1, 2, 1), (2, 3, 0)} and result.num_colors == 3
    path = write(tmp_path / "t.csv", [("source", "target"), "ab", "ab", "ba", "bc"])
    assert hpga_mpi.color(path, variant="edges", keep_repeats=True).num_colors == 4
    assert hpga_mpi.color(path, variant="edges", keep_repeats=False).num_colors == 2
    with pytest.raises(InputError, match="--keep-repeats"):
        hpga_mpi.color(path, variant="edges")
    assert hpga_mpi.color(sparse.csr_matrix(([1.0, 0.0], [0, 1], [0, 2])), variant="columns").num_colors == 2


def test_options_that_may_mean_something_else_are_remarked_on():
    with pytest.raises(InputError, match="--palette"):
        hpga_mpi.color(TRIANGLE, colors=3, allowed={v: [1, 6, 11] for v in "abc"})
    assert "imbalance" in colored(nx.cycle_graph(12), colors=4, equitable=True)[1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.gwt", "0 3 shape id\n1 2 0.5\n2 1 0.5\n2 3 0.7\n3 2 0.7\n"),
        ("t.csv", '"","V1","V2"\n"1",1,2\n"2",2,3\n'),
        ("t.csv", ",1,2,3,Total\n1,0,1,0,1\n2,1,0,1,2\n3,0,1,0,1\nTotal,1,2,1,4\n"),
        ("t.csv", ",2,3,1\n1,1,0,0\n2,0,1,1\n3,1,0,0\n"),
    ],
)
def test_other_programs_tables(read, name, text):
    graph = read(name, text)
    assert (edges_of(graph), graph.num_vertices) == ({frozenset("12"), frozenset("23")}, 3)


def test_the_summary_names_an_encoding(cli, tmp_path):
    text = "source,target\nМосква,Тверь\nТверь,Псков\nПсков,Новгород\n"  # noqa: RUF001
    (tmp_path / "t.csv").write_bytes(text.encode("cp1251"))
    assert "1251" in cli("t.csv", "--output", "out").stdout
    assert "Тверь" in (tmp_path / "out/coloring.csv").read_text()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a,b,c\nb,a\nc,a\n", {"format": "neighbors"}),
        ("source,target\na,b\na,c\n", {}),
        ('{"a": ["b", "c"]}\n', {"format": "json"}),
    ],
)
def test_a_markdown_fence_is_no_vertex(read, text, options):
    graph = read("t.txt", f"```csv\n{text}```\n", **options)
    assert sorted(graph.labels) == ["a", "b", "c"] and "skipped a Markdown fence" in graph.notes


@pytest.mark.parametrize("rows", [3, 3000])
def test_a_last_row_of_totals_is_left_out(read, rows):
    text = "".join(f"CO,{v},{v + 1}\n" for v in range(rows))
    graph = read("t.csv", text + "Total,900000,900001\n", columns=[2, 3])
    assert graph.num_edges == rows and f"line {rows + 1}, a total" in " ".join(graph.unused)


def test_a_stray_space_in_json_is_shown(read):
    with pytest.raises(InputError, match="'b' and 'b ' look alike"):
        read("t.json", '{"a": ["b"], "c": ["b ", "a"]}')


def test_a_title_above_polygons(read):
    square = '"POLYGON (({0} 0, {1} 0, {1} 1, {0} 1, {0} 0))"'.format
    graph = read("t.csv", f"Our town,,\n,,\ndistrict,people,geometry\nQuay,4,{square(0, 1)}\nHeath,2,{square(1, 2)}\n")
    assert edges_of(graph) == {frozenset(["Quay", "Heath"])} and "Our town" in graph.unused[0]


def test_a_row_of_units_and_full_width_digits_in_a_rules_table(tmp_path):
    (path := tmp_path / "fixed.csv").write_text("vertex,color\n,(period)\na,\uff12\n")
    result = hpga_mpi.color(TRIANGLE, fixed=path)
    assert result.coloring["a"] == 2 and not result.reading["unused"]
    path.write_text("vertex,color\n,1\na,2\n")
    with pytest.raises(InputError, match="line 2: an empty cell is not a vertex"):
        hpga_mpi.color(TRIANGLE, fixed=path)
