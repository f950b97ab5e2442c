"""Which column of a rule's table becomes which field, and what its cells mean."""

import shlex

import openpyxl
import pytest
import yaml
from support import SHARED, needs_shared

import hpga_mpi
from hpga_mpi.cli.solve import make_job
from hpga_mpi.reading.tabular import values

PAIR = [("A", "B")]


def book_of(tmp_path, words, **files):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return make_job([str(tmp_path / word) if word in files else word for word in shlex.split(words)]).read_inputs()


@pytest.mark.parametrize(
    "heading", ["expected_students", "Number_of_Students", "NumStudents", "Class size", "Enrolment 2027", "HEADCOUNT"]
)
def test_a_size_is_known_by_a_word_of_its_heading(tmp_path, heading):
    book = book_of(tmp_path, "--vertices v", v=f"id,course,credits,{heading}\n1,Art,5,45\n2,Law,10,20\n")
    assert book.graph.sizes.tolist() == [45, 20] and "'credits'" in " ".join(book.graph.unused)
    assert f"size in column '{heading}'" in book.graph.describe_reading()


@pytest.mark.parametrize(
    ("table", "question", "answer", "sizes"),
    [
        ("exam,Teilnehmende,ECTS\nA,45,5\nB,20,5\n", "Teilnehmende", "vertices.size=Teilnehmende", [45, 20]),
        ("exam,size,Students\nA,45,40\nB,20,18\n", "fit the size alike", "vertices.size=3", [40, 18]),
        ("exam,size,students\nA,2,u1;u2\nB,2,u2;u3\n", "--format roster", "vertices.note=students", [2, 2]),
        ("exam,size,duration\nA,4,3\nB,2,2\n", "minutes or hours", "vertices.hours=duration", [4, 2]),
    ],
)
def test_a_doubt_is_asked_and_a_field_settles_it(tmp_path, table, question, answer, sizes):
    with pytest.raises(hpga_mpi.InputError, match=question):
        book_of(tmp_path, "--vertices v --capacity 50", v=table)
    assert book_of(tmp_path, f"--vertices v --capacity 50 --field {answer}", v=table).graph.sizes.tolist() == sizes


@pytest.mark.parametrize("key", ["sizes", "vertices"])
def test_every_table_has_the_same_numbers(tmp_path, key):
    files = {"g": "source,target\nA,B\n"}
    book = book_of(tmp_path, f"g --{key} v", v='vertex,size\nA,"1,200"\nB,60.000\n', **files)
    assert book.graph.sizes.tolist() == [1200, 60_000]
    with pytest.raises(hpga_mpi.InputError, match=r"line 2: the size '60\.000' could be 60 or 60000"):
        book_of(tmp_path, f"g --{key} v", v="vertex,size\nA,60.000\nB,70.000\n", **files)


@pytest.mark.parametrize(
    "rows",
    [
        "name,Date,Day,Start,End\na,2027-01-11,Mon,9,12\nb,11 Jan 2027,Mon,11:00,13:00\nc,18.01.2027,Mon,9:00,12:00",
        "name,Week,Day,time\na,1,Mon,9am-12pm\nb,1,Monday,11:00 to 13:00\nc,2,Mon,09:00-12:00",
        "name,start,end\na,2027-01-11 09:00,12:00\nb,2027-01-11T11:00,2027-01-11T13:00\nc,2027-01-12 09:00,12:00",
        "name,date,Exam start,Length\n,,,(hours)\na,1/13/2027,9:00,3\nb,,11:00,2\nc,1/14/2027,9:00,3",
    ],
)
def test_calendars(tmp_path, rows):
    book = book_of(tmp_path, "g --palette p", g="source,target\nA,B\n", p=rows)
    assert book.compiled.overlaps.tolist() == [[0, 1]] and book.color_names == ["a", "b", "c"]


@pytest.mark.parametrize("cell", ["90", "1:30", "01:30:00", "1h30", "1.5 hours", "90 min", "1 h 30 min"])
def test_durations(cell):
    assert values.minutes(cell) == 90


def test_rooms_out_of_use_and_their_total():
    rooms = [("room", "seats", "closed"), ("Hall", 50, "yes"), ("Lab", 30, "no"), ("All rooms", 80, "")]
    assert {seat.room for seat in hpga_mpi.color(PAIR, rooms=rooms).seating} == {"Lab"}


def test_a_workbooks_own_sheets_and_columns_are_not_unused(tmp_path):
    book = openpyxl.Workbook()
    sheets = {"graph": [("site", "x", "y", "demand"), ("A", 0, 0, 2), ("B", 0, 1, 1)], "palette": [["name"], *"rgb"]}
    for name, rows in (sheets | {"old": [["x"]]}).items():
        for row in [book.create_sheet(name), *rows][1:]:
            book[name].append(list(row))
    book.save(path := tmp_path / "all.xlsx")
    result = hpga_mpi.color(path, radius=1, palette=path, vertices=f"{path}#graph")
    assert result.num_colors == 3 and result.reading["unused"] == ["all.xlsx, sheet 'old'"]


def test_a_field_that_does_not_exist_is_refused():
    with pytest.raises(hpga_mpi.InputError, match="'sise' is no field of --vertices"):
        hpga_mpi.color(PAIR, vertices=[("vertex", "n"), ("A", 3)], fields={"vertices": {"sise": "n"}})
    with pytest.raises(hpga_mpi.InputError, match="a table that is not given"):
        hpga_mpi.color(PAIR, fields={"rooms.capacity": 2})


def shared_problems():
    path = SHARED / "inputs/tables.yaml"
    cases = yaml.safe_load(path.read_text()) if path.exists() else {}
    return [pytest.param(case, id=name) for name, case in cases.items() if "p.xlsx" not in case["files"]]


@needs_shared
@pytest.mark.parametrize("case", shared_problems())
def test_tables_that_people_have_are_read_or_asked_about(tmp_path, case):
    try:
        assert book_of(tmp_path, case["run"], **case["files"]).graph.num_vertices
    except hpga_mpi.InputError as refusal:
        assert case["asks"].lower() in str(refusal).lower()
