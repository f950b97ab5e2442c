"""What an exams office asks for: rooms by type, buildings, teachers, days off, a limit for each day, and repairs."""

import csv
import datetime

import icalendar
import pytest
from support import assert_refused, read_result, run_cli

import hpga_mpi

PALETTE = [
    {"name": f"{day} {start}", "date": date, "start": start, "duration": 120}
    for day, date in (("Mon", "2027-01-11"), ("Tue", "2027-01-12"))
    for start in ("9:00", "12:00", "15:00")
]
ROOMS = [
    {"name": "North 1", "capacity": 60, "building": "North", "type": ""},
    {"name": "North 2", "capacity": 30, "building": "North", "type": "computer lab"},
    {"name": "South 1", "capacity": 70, "building": "South", "type": ""},
]
STUDENTS = {"Ada": ["Art", "Biology", "Chemistry"], "Ben": ["Drama"]}


def solve(**options):
    return hpga_mpi.color(STUDENTS, **{"format": "groups", "palette": PALETTE, "seed": 1, "time_limit": 5} | options)


def rooms_of(result, vertex):
    return {seat.room for seat in result.seating if seat.vertex == vertex}


def write(path, rows):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.mark.parametrize("table", ["vertices", "fixed"])
@pytest.mark.parametrize(("cell", "room"), [("LAB", "North 2"), ("computer lab", "North 2"), ("south 1", "South 1")])
def test_an_exam_takes_a_given_room_or_type(table, cell, room):
    assert rooms_of(solve(rooms=ROOMS, **{table: [{"vertex": "Art", "room": cell}]}), "Art") == {room}


def test_an_unknown_room_is_refused():
    with pytest.raises(hpga_mpi.InputError, match="'attic' is not one of"):
        solve(rooms=ROOMS, vertices=[{"vertex": "Art", "room": "attic"}])


def test_a_split_exam_stays_in_one_building():
    assert rooms_of(solve(rooms=ROOMS, max_rooms=2, sizes={"Art": 85}), "Art") == {"North 1", "North 2"}
    assert (
        "'Art' needs 95 seats, but the 2 largest rooms in one building have 90"
        in solve(rooms=ROOMS, max_rooms=2, sizes={"Art": 95}).failure
    )


def test_too_few_labs_are_named_as_the_cause():
    exams = [{"vertex": at, "size": 20, "room": "lab"} for at in range(80)]
    result = hpga_mpi.color(vertices=exams, rooms=[*ROOMS, {"name": "Hall", "capacity": 999}], palette=PALETTE)
    assert result.stop_reason == "infeasible" and "the rooms that 80 vertices may take are too few" in result.failure


def test_the_limit_for_a_day_as_a_rule_and_as_a_term():
    assert solve().num_colors == 3 and solve(per_day=2).num_colors == 4
    assert "student 'Ada' has 3 exams, and at --per-day 1, the days hold 2" in solve(per_day=1).failure
    objective = solve(per_day=1, minimize="overload").objective
    assert (objective["value"], objective["optimal"]) == (1, True)


@pytest.mark.parametrize(
    ("cells", "colors"),
    [
        (["Kim", "kim ", "Lee"], 2),
        (["Kim; Lee", "Lee", "Kim; Lee"], 3),
        (["Kim, Lee", "Lee", "Kim"], 2),
        (["Kim, Ann", "Kim, Bob", "Lee, Ann"], 1),
        (["Kim/Lee", "Lee", "Kim"], 2),
        (["TBA", "TBA", ""], 1),
    ],
)
def test_those_who_share_a_teacher_differ(cells, colors):
    vertices = [{"exam": at, "Teacher": cell} for at, cell in enumerate(cells)]
    assert hpga_mpi.color(vertices=vertices, resources="teacher").num_colors == colors


def test_a_comma_that_could_mean_either_is_refused():
    vertices = [{"exam": at, "teacher": cell} for at, cell in enumerate(["Kim, Ann", "Kim, Bob", "Lee"])]
    with pytest.raises(hpga_mpi.InputError, match="one name or two"):
        hpga_mpi.color(vertices=vertices, resources="teacher")


def test_a_table_of_sections_as_the_graph_is_offered_resources(tmp_path):
    rows = [{"section": f"S{at}", "teacher": f"T{at % 3}", "cohort": f"Year {at % 4}"} for at in range(9)]
    assert_refused(run_cli(write(tmp_path / "sections.csv", rows), cwd=tmp_path), "--resources teacher,cohort")


@pytest.mark.parametrize("day", ["2027-01-11", "11.01.2027", "Monday"])
def test_a_day_stands_for_its_periods(day):
    assert min(solve(unavailable=[{"student": "Ada", "day": day}]).coloring[exam] for exam in STUDENTS["Ada"]) == 3
    assert solve(allowed={"Drama": day}, forbidden=[("Art", 0, "Drama", day)], fixed={"Art": day}).coloring["Art"] in (
        1,
        2,
    )


def test_an_absence_that_leaves_no_period_is_named():
    failure = solve(unavailable=[{"student": "Ben", "day": "Mon; Tue"}]).failure
    assert "'Drama' has no color left: 'Ben' cannot attend (unavailable, row" in failure
    with pytest.raises(hpga_mpi.InputError, match="'Bem' is no student"):
        solve(unavailable=[{"student": "Bem", "day": "Mon"}])


def test_a_changed_room_counts_and_is_listed(tmp_path):
    earlier = [{"vertex": v, "color": c, "room": "North 2"} for v, c in (("Art", 0), ("Biology", 1), ("Chemistry", 2))]
    rooms = [room | {"closed": "Mon 12:00" if room["type"] else ""} for room in ROOMS[1:]]
    result = solve(rooms=rooms, previous=earlier, minimize="changes", colors=3, output=tmp_path)
    assert result.objective["value"] == 1 and result.objective["optimal"]
    assert (tmp_path / "changes.csv").read_text().splitlines() == [
        "vertex,previous,color,previous_room,room",
        "Biology,Mon 12:00,Mon 12:00,North 2,South 1",
    ]


@pytest.mark.parametrize("given", ["", "coloring.csv", "seating.csv", None])
def test_an_earlier_run_is_taken_with_its_whole_seating(tmp_path, given):
    problem = {"rooms": ROOMS, "max_rooms": 2, "sizes": {"Art": 85, "Drama": 80}, "vertices": {"Drama": {"demand": 2}}}
    first = solve(**problem, output=tmp_path)
    previous = first if given is None else tmp_path / given
    # A period in front gives every color another number.
    palette = [{"name": "Sun", "date": "2027-01-10", "start": "9:00", "duration": 120}, *PALETTE]
    second = solve(**problem, palette=palette, previous=previous, minimize="changes", prove=False, max_generations=0)
    assert second.objective["value"] == 0
    assert second.seating == [seat._replace(color=seat.color + 1) for seat in first.seating]


def test_verify_the_handout_and_the_calendar_file(tmp_path):
    write(tmp_path / "e.csv", [{"student": name, "exam": exam} for name in STUDENTS for exam in STUDENTS[name]])
    exams = [{"exam": "Art", "teacher": "Kim", "room": "lab", "demand": 2, "duration": 90}]
    exams.append({"exam": "Drama", "teacher": "Kim", "room": "", "demand": 1, "duration": ""})
    tables = {
        "vertices": exams,
        "rooms": ROOMS,
        "palette": PALETTE,
        "unavailable": [{"teacher": "Kim", "period": "Mon 9:00"}],
    }
    options = [word for key, rows in tables.items() for word in (f"--{key}", write(tmp_path / f"{key}.csv", rows))]
    options += ["--format", "enrollments", "--resources", "teacher", "--per-day", 2]
    assert run_cli("e.csv", *options, "--ranks", 2, "--output", "out", cwd=tmp_path).returncode == 0
    assert read_result(tmp_path / "out")["optimal"] and run_cli("verify", "out", cwd=tmp_path).returncode == 0
    assert run_cli("report", "out", cwd=tmp_path).returncode == 0
    handout = (tmp_path / "out/handout.html").read_text()
    assert "Teacher Kim" in handout and "North 2 in North" in handout and "more than 2 exams on one day" in handout
    events = icalendar.Calendar.from_ical((tmp_path / "out/timetable.ics").read_bytes()).walk("VEVENT")
    art = [event for event in events if event["summary"] == "Art"]
    assert len({event["uid"] for event in events}) == 5 and [event["location"] for event in art] == ["North 2"] * 2
    assert art[0].duration == datetime.timedelta(minutes=90) and art[0].start.year == 2027

    wrong = [("Art", 0), ("Art", 1), ("Biology", 2), ("Chemistry", 3), ("Drama", 1)]
    write(tmp_path / "wrong.csv", [{"vertex": v, "color": c, "room": "South 1"} for v, c in wrong])
    said = run_cli("verify", "e.csv", "wrong.csv", *options, cwd=tmp_path).stdout
    assert all(text in said for text in ("may not take", "share the teacher 'Kim'", "cannot attend", "has 3 exams on"))
