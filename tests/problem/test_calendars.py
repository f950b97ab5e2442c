"""Palettes, earlier colorings, and the objectives that use them."""

import datetime

import openpyxl
import pytest
from rule_support import read_periods, read_table, write_enrollments
from support import EXAMPLE, SHARED, needs_shared, read_result

import hpga_mpi
from hpga_mpi.search.registry import METHODS

TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]


def test_a_palette_names_the_colors_in_every_table():
    result = hpga_mpi.color(TRIANGLE, palette=[1, 6, 11], fixed={"a": 11}, allowed={"b": [1, 11]})
    assert result.to_frame().values.tolist() == [["a", 2, "11"], ["b", 0, "1"], ["c", 1, "6"]]
    assert "it is proven" in hpga_mpi.color(TRIANGLE, palette=["red", "blue"]).failure


def test_a_total_is_no_color_and_lookalikes_are_said():
    palette = [("name", "day"), ("am", "Mon"), ("pm", "Mon."), ("Total", "")]
    assert hpga_mpi.color([("a", "b")], palette=palette, minimize="same-day").objective["value"] == 1
    result = hpga_mpi.color(TRIANGLE, palette=palette)
    assert "it is proven" in result.failure and "a total" in result.reading["unused"][0]
    with pytest.raises(hpga_mpi.InputError, match="look alike"):
        hpga_mpi.color(pairs=[("Art", "Law", "apart", 2), ("ART", "Law", "before", 1)])


def test_a_workbooks_dates_and_times_keep_their_meaning(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["day", "start"])
    for day, hour in ((4, 9), (4, 14), (5, 9)):
        book.active.append([datetime.date(2027, 1, day), datetime.time(hour, 30)])
    book.save(tmp_path / "days.xlsx")
    result = hpga_mpi.color(TRIANGLE[:1], palette=tmp_path / "days.xlsx", minimize="same-day", fixed={"a": 1})
    assert result.to_frame().values.tolist() == [["a", 1, "2027-01-04", "14:30"], ["b", 2, "2027-01-05", "09:30"]]


def test_a_calendar_on_ranks_and_its_handout(cli, tmp_path):
    students = write_enrollments(tmp_path / "exams.csv")
    rows = (f"<b>P{c},Day {c // 3},{60 + 30 * (c % 3)}\n" for c in range(30))
    (tmp_path / "days.csv").write_text("name,day,capacity\n" + "".join(rows))
    options = ["--format", "enrollments", "--palette", "days.csv", "--minimize", "same-day", "--max-generations", 30]
    assert cli("exams.csv", *options, "--output", "out", ranks=3).returncode == 0
    result, period = read_result(tmp_path / "out"), read_periods(tmp_path / "out")
    assert list(read_table(tmp_path / "out/coloring.csv")[0]) == ["vertex", "color", "name", "day"]
    days = [[period[exam] // 3 for exam in exams] for exams in students]
    assert result["objective"]["value"] == sum(own.count(day) - 1 for own in days for day in own) / 2
    assert all(sum(period[e] == c for exams in students for e in exams) <= 60 + 30 * (c % 3) for c in range(30))
    assert cli("verify", "out").returncode == cli("report", "out").returncode == 0
    page, doubles = (tmp_path / "out/report.html").read_text(), sum(len(set(own)) < len(own) for own in days)
    assert f"two exams on one day: {doubles} of 500" in page and "&lt;b&gt;P29" in page and "<h3>Day 9</h3>" in page


@pytest.mark.parametrize("options", [*({"method": name} for name in METHODS), {"preset": "paper"}], ids=str)
def test_a_legal_start_is_never_made_worse(options, good_coloring):
    result = hpga_mpi.color(EXAMPLE, previous=good_coloring, max_generations=1, **options)
    assert result.num_colors <= good_coloring.num_colors


@pytest.fixture(scope="module")
def good_coloring():
    return hpga_mpi.color(EXAMPLE, stop_at=30, seed=1)


def test_a_start_may_be_partial_illegal_and_outdated():
    result = hpga_mpi.color(TRIANGLE, previous={"a": 2, "b": 2, "gone": 0}, minimize="changes")
    assert sorted(result.coloring.values()) == [0, 1, 2] and result.objective["value"] == 1
    assert result.objective["optimal"] and "'gone'" in result.reading["unused"][0]


@needs_shared
def test_the_fewest_changes_are_proven_and_listed(cli, tmp_path):
    exams = SHARED / "graphs/toronto/ear-f-83"
    options = ["--previous", f"{exams}-previous.csv", "--colors", 24, "--minimize", "changes", "--output", "out"]
    outcome = cli(f"{exams}.stu", *options)
    assert "changes 3 (optimal)" in outcome.stdout and outcome.stdout.count("moved from") == 3
    old = {row["vertex"]: row["color"] for row in read_table(f"{exams}-previous.csv")}
    moved = {
        (v, old[v], str(color))
        for v, color in read_periods(tmp_path / "out").items()
        if old.get(v, str(color)) != str(color)
    }
    assert {tuple(row.values()) for row in read_table(tmp_path / "out/changes.csv")} == moved
    assert cli("verify", "out").returncode == cli("report", "out").returncode == 0
    assert "What moved" in (tmp_path / "out/report.html").read_text()


@pytest.mark.filterwarnings("ignore")
def test_a_competition_file_brings_its_own_rules(tmp_path):
    periods = "".join(f"15:04:2005, {hour}:30:00, {length}, 0\n" for hour, length in (("09", 60), (12, 60), (15, 180)))
    (tmp_path / "c.exam").write_text(
        "[Exams:4]\n180, 1, 2\n60, 2, 3\n60, 4\n60, 5\n[Periods:3]\n" + periods + "[Rooms:2]\n2, 0\n1, 0\n"
        "[PeriodHardConstraints]\n1, AFTER, 2\n1, EXAM_COINCIDENCE, 3\n0, EXAM_COINCIDENCE, 1\n"
        "[RoomHardConstraints]\n[InstitutionalWeightings]\nTWOINAROW, 7\n"
    )
    result = hpga_mpi.color(tmp_path / "c.exam")
    assert result.to_array().tolist() == [2, 1, 0, 1] and result.reading["unused"]


@pytest.mark.parametrize(("weights", "value"), [((10, 50), 10), ((70, 50), 50)])
def test_the_competition_counts_two_in_a_row_apart_from_two_in_a_day(tmp_path, weights, value):
    periods = "".join(f"15:04:2005, {hour}:00:00, 60, 0\n" for hour in (10, 12, 14))
    (tmp_path / "c.exam").write_text(
        f"[Exams:2]\n60, 1\n60, 1\n[Periods:3]\n{periods}[Rooms:1]\n2, 0\n[PeriodHardConstraints]\n"
        "[InstitutionalWeightings]\nTWOINAROW, {}\nTWOINADAY, {}\n".format(*weights)
    )
    assert hpga_mpi.color(tmp_path / "c.exam", minimize="competition").objective["value"] == value
