"""No command loses a file that it did not write, and no page outlives its result."""

import pytest
from rule_support import read_table

import hpga_mpi
from hpga_mpi.report import write_report

ROWS = [("student", "exam"), ("Ann", "Art"), ("Ann", "Law"), ("Bo", "Law")]
PALETTE = [{"name": day, "day": day, "start": "09:00", "end": "12:00", "duration": 180} for day in ("Mon", "Tue")]


def timetable(folder, **options):
    return hpga_mpi.color(ROWS, format="enrollments", palette=PALETTE, output=folder, **options)


@pytest.mark.parametrize("name", ["students.csv", "coloring.csv", "result.json"])
def test_a_run_refuses_to_replace_anothers_file(tmp_path, name):
    (tmp_path / name).write_text("mine\n")
    with pytest.raises(hpga_mpi.InputError, match=f"{name} was not written by hpga-mpi"):
        timetable(tmp_path, overwrite=True)
    assert (tmp_path / name).read_text() == "mine\n"


def test_overwriting_leaves_other_files_and_keeps_an_edited_one(tmp_path):
    (tmp_path / "seating.csv").write_text("mine\n")
    timetable(tmp_path)
    (tmp_path / "students.csv").write_text("edited\n")
    timetable(tmp_path, overwrite=True)
    assert (tmp_path / "seating.csv").read_text() == "mine\n"
    assert [path.read_text() for path in tmp_path.glob("inputs/*/students.csv")] == ["edited\n"]


def test_pages_go_with_their_result_and_replace_no_other(tmp_path):
    timetable(tmp_path)
    write_report(tmp_path)
    assert (tmp_path / "handout.html").exists()
    timetable(tmp_path, resume=True)
    assert not [*tmp_path.glob("*.html"), *tmp_path.glob("plots/*")]
    (folder := tmp_path / "other").mkdir()
    (folder / "report.html").write_text("mine")
    timetable(folder)
    with pytest.raises(hpga_mpi.InputError, match=r"report\.html was not written"):
        write_report(folder)


def test_generate_replaces_only_its_own(cli, tmp_path):
    (tmp_path / "mine.col").write_text("p edge 1 0\n")
    assert cli("generate", "queen", "--size", 3, "--output", "mine.col").returncode == 2
    assert (tmp_path / "mine.col").read_text() == "p edge 1 0\n"


def test_students_get_the_length_of_their_exam(tmp_path):
    timetable(tmp_path, vertices={"Art": {"duration": 90}})
    lengths = {row["vertex"]: (row["duration"], row["end"]) for row in read_table(tmp_path / "students.csv")}
    assert lengths == {"Art": ("90", "10:30"), "Law": ("180", "12:00")}
