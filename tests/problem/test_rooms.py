"""Rooms, durations, periods with times, and what a registrar gets."""

import importlib.machinery
import random
from collections import Counter

import pytest
from rule_support import read_table, write_enrollments
from support import SHARED, assert_refused, needs_shared, read_result

import hpga_mpi

EXAMS = [
    "exams.csv",
    "--format",
    "enrollments",
    "--palette",
    "days.csv",
    "--rooms",
    "rooms.csv",
    "--vertices",
    "list.csv",
]
PATH = [("a", "b"), ("b", "c")]


@pytest.fixture
def students(tmp_path):
    periods = (
        f"Day {c // 3} {hour}h,2027-01-{11 + c // 3},{hour}:00,{hour + 3}:00\n"
        for c in range(39)
        for hour in [(9, 11, 15)[c % 3]]
    )
    (tmp_path / "days.csv").write_text("name,date,start,end\n" + "".join(periods))
    (tmp_path / "rooms.csv").write_text(
        'room,seats,closed\n<i>Hall,30,"Day 0 9h, Day 0 15h"\n' + "".join(f"R{r},25,\n" for r in range(9))
    )
    rows = (f"E{e},=Title {e},{random.Random(e).choice(['90', '2:00'])},{'yes' * (e == 4)}\n" for e in range(91))
    (tmp_path / "list.csv").write_text("exam,title,duration,own room\n" + "".join(rows))
    return write_enrollments(tmp_path / "exams.csv")


def test_a_timetable_from_the_tables_to_the_handout(cli, tmp_path, students):
    options = [
        *EXAMS,
        "--max-rooms",
        2,
        "--minimize",
        "same-day",
        "--minimize",
        "mixed-durations=5",
        "--max-generations",
        4,
    ]
    outcome = cli(*options, "--output", "out", ranks=3)
    assert outcome.returncode == 0 and "1 added by --vertices" in outcome.stdout, outcome
    seats, rows = read_table(tmp_path / "out/seating.csv"), read_table(tmp_path / "out/coloring.csv")
    assert list(rows[0]) == ["vertex", "color", "name", "day", "start", "end", "room", "title"]
    used, sizes = Counter(), Counter()
    for seat in seats:
        used[int(seat["color"]), seat["room"]] += int(seat["size"])
        sizes[seat["vertex"]] += int(seat["size"])
    assert sizes == Counter(exam for exams in students for exam in exams) and len(seats) > len(rows)
    assert all(load <= (30 if room == "<i>Hall" else 25) for (_, room), load in used.items())
    assert not any(color % 3 == 0 and (color + 1, room) in used for color, room in used) and (0, "<i>Hall") not in used
    own = read_table(tmp_path / "out/students.csv")
    assert Counter((int(row["color"]), row["room"]) for row in own) == +used
    assert {row["vertex"] for row in own if row["student"] == "s7"} == students[7]
    assert cli("verify", "out").returncode == cli("report", "out").returncode == 0
    page = (tmp_path / "out/handout.html").read_text()
    assert all(
        text in page
        for text in ["Exam timetable, 2027-01-11", "=Title 7", "By exam", "&lt;i&gt;Hall, 30 seats", "1:30"]
    )
    assert "s7" not in page and "<i>" not in page

    (tmp_path / "out/checkpoint.bin").unlink()
    before = read_result(tmp_path / "out")["objective"]["value"]
    resumed = cli(*options, "--output", "out", "--resume")
    assert "lost" not in resumed.stderr and read_result(tmp_path / "out")["objective"]["value"] <= before
    text = (tmp_path / "out/seating.csv").read_text()
    (tmp_path / "out/seating.csv").write_text(text.replace(",R1,", ",R2,"))
    assert (checked := cli("verify", "out")).returncode == 1 and "another room" in checked.stdout


@pytest.mark.parametrize("seed", [0, 34])
def test_after_a_period_is_cancelled_its_exams_move_and_the_others_keep_their_rooms(cli, tmp_path, students, seed):
    first = ["--max-rooms", 2, "--minimize", "imbalance", "--max-generations", 1]
    assert cli(*EXAMS, *first, "--seed", seed, "--output", "out").returncode == 0
    lines = (tmp_path / "days.csv").read_text().splitlines(keepends=True)
    (tmp_path / "days.csv").write_text("".join(line for line in lines if not line.startswith("Day 4 15h")))
    repair = ["--max-rooms", 2, "--previous", "out/coloring.csv", "--minimize", "changes", "--max-generations", 20]
    assert cli(*EXAMS, *repair, "--seed", 1, "--output", "new").returncode == 0
    old, new = (read_table(tmp_path / name / "coloring.csv") for name in ("out", "new"))
    moved = {row["vertex"]: row["previous"] for row in read_table(tmp_path / "new/changes.csv")}
    assert {row["vertex"] for row in old if row["name"] == "Day 4 15h"} == {
        exam for exam in moved if moved[exam] == "Day 4 15h"
    }
    displaced = sum(
        one["room"] != other["room"] for one, other in zip(old, new, strict=True) if one["vertex"] not in moved
    )
    assert 0 < len(moved) < 25 and not displaced


def test_periods_that_overlap_clash():
    palette = [("name", "day", "start", "end"), ("x", "Mon", "9:00", "12:00"), ("y", "Mon", "11:00", "14:00")]
    assert "it is proven" in hpga_mpi.color(PATH, palette=palette).failure
    assert hpga_mpi.color(PATH, palette=[*palette, ("z", "Mon", "12:00", "1 pm")]).to_array().tolist() in (
        [0, 2, 0],
        [2, 0, 2],
    )


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ({"rooms": {"A": 30, "B": 25}, "sizes": {"b": 50}}, ["'b' needs 50 seats", "--max-rooms 2"]),
        ({"rooms": {"A": 30}, "sizes": dict.fromkeys("abc", 25), "colors": 2}, ["15 are missing"]),
        (
            {"rooms": {"A": 30, "B": 20}, "sizes": dict.fromkeys("abc", 25), "colors": 2},
            ["3 vertices need 25 seats or more", "hold 2 of them in 2 periods"],
        ),
        (
            {"palette": [{"duration": 60}] * 2, "vertices": {"c": {"duration": "1:30"}}},
            ["'c' lasts 90", "longest period has 60"],
        ),
        ({"pairs": [("a", "b", "together")]}, ["'a' and 'b' share 2 students"]),
    ],
)
def test_a_failure_says_what_to_change(options, phrases):
    result = hpga_mpi.color({"s1": ["a", "b"], "s2": ["a", "b"], "s3": ["b", "c"]}, format="groups", **options)
    assert result.stop_reason == "infeasible" and all(phrase in result.failure for phrase in phrases), result.failure


def test_the_usual_words_for_the_columns_and_names_with_spaces():
    palette = [("name", "date", "seats"), ("Mon am", "Mon", 1), ("Mon pm", "Mon", 1), ("Tue am", "Tue", 1)]
    result = hpga_mpi.color(
        PATH, palette=palette, allowed={"a": "Mon am Mon pm", "b": "Tue am; Mon am"}, minimize="same-day"
    )
    assert result.num_colors == 3 and result.coloring["b"] == 2 and result.objective["value"] == 0


@pytest.mark.parametrize(
    ("table", "option", "phrase"),
    [
        ("name,capacity\nA,30\nA,20\n", "--rooms", "line 3"),
        ("name,capacity\nA,30\nB,many\n", "--rooms", "line 3"),
        ("name,capacity,closed\nA,30,\nB,20,Friday\n", "--rooms", "line 3"),
        ("vertex,duration\na,90\nb,long\n", "--vertices", "line 3"),
        ("vertex,demand\na,2\nb,0\n", "--vertices", "line 3"),
        ("vertex,own_room\na,yes\na,no\n", "--vertices", "line 3"),
        ("day,start,end\nMon,9:00,11:00\nMon,12:00,2:00\n", "--palette", "line 3"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(tmp_path, table, option, phrase):
    (tmp_path / "t.csv").write_text(table)
    with pytest.raises(hpga_mpi.InputError, match=rf"t\.csv, {phrase}"):
        hpga_mpi.color(PATH, **{option[2:]: tmp_path / "t.csv"})


@needs_shared
def test_the_competitions_cost_is_that_of_a_separate_program(cli, tmp_path):
    scorer = importlib.machinery.SourceFileLoader("scorer", str(SHARED / "tools/score-exams"))
    exec(scorer.get_source("scorer"), names := {"__name__": "scorer", "__file__": scorer.path})
    path = SHARED / "graphs/itc2007/set12.exam"
    assert (
        cli(path, "--minimize", "competition", "--max-generations", 5, "--seed", 1, "--output", "out").returncode == 0
    )
    places = [tuple(map(int, line.split(", "))) for line in (tmp_path / "out/solution.txt").read_text().splitlines()]
    result = read_result(tmp_path / "out")
    assert (
        result["objective"]["value"] == names["cost"](names["read"](path), places) and not result["reading"]["unused"]
    )
    assert cli("verify", "out").returncode == 0
    assert_refused(cli(SHARED / "graphs/dimacs/queen5_5.col", "--minimize", "competition"), "has none")
