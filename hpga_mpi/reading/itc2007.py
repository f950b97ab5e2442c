"""The examination track of the 2007 International Timetabling Competition.

Its rules on periods always hold. Its rooms and soft costs are a bundle, for `--minimize competition`.
"""

import re
from collections import defaultdict
from typing import Any

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.source import Bundle
from hpga_mpi.reading.layouts import groups
from hpga_mpi.reading.textfile import TextFile

Section = list[tuple[int, list[str]]]  # Each line's number and cells.
_RULES = {"EXAM_COINCIDENCE": "together", "EXCLUSION": "apart", "AFTER": "before"}
_WEIGHTINGS = {
    "TWOINAROW": 1,
    "TWOINADAY": 1,
    "PERIODSPREAD": 1,
    "NONMIXEDDURATIONS": 1,
    "FRONTLOAD": 3,
}  # Their numbers.


def read(file: TextFile, options: Reading) -> Graph:
    sections = _read_sections(file)
    exams = [_numbers(file, line, cells, "minutes, and then its students") for line, cells in sections["exams"]]
    takes: defaultdict[int, list[str]] = defaultdict(list)
    for exam, (_, *students) in enumerate(exams):
        for student in students:
            takes[student].append(str(exam))
    graph = groups.join(
        str(file.path),
        ((f"student {each}", taken) for each, taken in takes.items()),
        map(str, range(len(exams))),
        map(str, takes),
    )
    seats = sum(_numbers(file, line, cells, "seats and a penalty")[0] for line, cells in sections["rooms"])
    periods = [_period(file, line, cells) for line, cells in sections["periods"]]
    allowed: dict[str, list[int]] = {}
    for exam, ((line, _), (minutes, *_)) in enumerate(zip(sections["exams"], exams, strict=True)):
        if not (colors := [color for color, (_, _, length) in enumerate(periods) if length >= minutes]):
            raise file.error(line, f"no period lasts this exam's {minutes} minutes. Mend the exam or a period.")
        allowed |= {str(exam): colors} if len(colors) < len(periods) else {}
    palette = [{"name": f"{day} {time}", "day": day, "capacity": seats} for day, time, _ in periods]
    pairs = _pair_rules(file, sections["periodhardconstraints"], exams, graph)
    implied: dict[str, Any] = {"palette": palette, "allowed": allowed, "pairs": pairs}
    graph.implied = {key: table for key, table in implied.items() if table}
    graph.layout = (
        f"exams with their students, {count(len(periods), 'period')} and {count(len(pairs), 'period constraint')}"
    )
    left_out = [
        "the single rooms, of which only the total seats count",
        "the penalties and the soft constraints' weights",
    ]
    if sections["roomhardconstraints"]:
        left_out.append("the room constraints")
    graph.unused += left_out
    try:
        tables, terms = _whole_problem(file, sections, exams, periods)
        graph.bundles["competition"] = Bundle(tables, terms, left_out, write_answer=_write_solution)
    except InputError as error:
        graph.bundles["competition"] = Bundle({}, {}, [], fault=str(error))
    return graph


def _whole_problem(
    file: TextFile, sections: defaultdict[str, Section], exams: list[list[int]], periods: list[tuple[str, str, int]]
) -> tuple[dict[str, Any], dict[str, float]]:
    """As the tables and terms that mean the same."""
    weights: defaultdict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
    for line, (name, *cells) in sections["institutionalweightings"]:
        weights[name.upper()] = numbers = _numbers(file, line, cells, "weight")
        if len(numbers) != _WEIGHTINGS.get(name.upper()):
            raise file.error(line, f"expected one of {', '.join(_WEIGHTINGS)} with its numbers. Mend the line.")
    alone = set()
    for line, cells in sections["roomhardconstraints"]:
        if cells[1:] != ["ROOM_EXCLUSIVE"] or _numbers(file, line, cells[:1], "exam")[0] >= len(exams):
            raise file.error(line, "expected an exam and ROOM_EXCLUSIVE. Mend the line.")
        alone.add(int(cells[0]))
    penalties = [_numbers(file, line, [*cells, "0"][3:4], "penalty")[0] for line, cells in sections["periods"]]
    rooms = [_numbers(file, line, [*cells, "0"][:2], "seats and a penalty") for line, cells in sections["rooms"]]
    large, late, late_cost = weights["FRONTLOAD"]
    largest = sorted(range(len(exams)), key=lambda exam: -len(set(exams[exam][1:])))[:large]
    last_periods = range(len(periods))[max(0, len(periods) - late) :]
    options = {
        "allowed": None,  # The durations say the same.
        "palette": [
            {"name": f"{day} {time}", "day": day, "minutes": length, "cost": penalty}
            for (day, time, length), penalty in zip(periods, penalties, strict=True)
        ],
        "vertices": [
            {"vertex": str(at), "minutes": exam[0], "own_room": int(at in alone)} for at, exam in enumerate(exams)
        ],
        "rooms": [{"name": str(at), "capacity": seats, "cost": cost} for at, (seats, cost) in enumerate(rooms)],
        "costs": [{"vertex": str(exam), "color": at, "cost": late_cost} for exam in largest for at in last_periods]
        or None,
        "near": weights["PERIODSPREAD"][0],
    }
    # The competition counts two in a row apart from two in a day, and `same-day` counts both.
    row, day = weights["TWOINAROW"][0], weights["TWOINADAY"][0]
    terms = {"in-a-row": row - day, "same-day": day} if row >= day else {"in-a-row": row, "apart-in-a-day": day}
    terms |= {"near": 1, "mixed-durations": weights["NONMIXEDDURATIONS"][0], "costs": 1}
    return options, {name: float(weight) for name, weight in terms.items() if weight}


def _write_solution(colors: Ints, seats: Ints) -> dict[str, bytes]:
    rooms = dict(seats[::-1, :2].tolist())
    return {"solution.txt": "".join(f"{color}, {rooms[exam]}\n" for exam, color in enumerate(colors.tolist())).encode()}


def _read_sections(file: TextFile) -> defaultdict[str, Section]:
    sections: defaultdict[str, Section] = defaultdict(list)
    stated, name = {}, ""
    for line, text in enumerate(file.data.decode().split("\n"), 1):
        cells = [cell for cell in re.split(r'[\s,;"]+', text) if cell]
        if heading := re.fullmatch(r"\[(\w+)(?::(\d{1,9}))?\]", "".join(cells)):
            name = heading[1].lower()
            stated[name] = line, heading[2]
        elif cells and name:
            sections[name].append((line, cells))
    for name in ("exams", "periods", "rooms", "periodhardconstraints"):
        line, size = stated.get(name, (file.data.count(b"\n"), "1"))
        if name not in stated or (size is not None and not 0 < int(size) == len(sections[name])):
            raise file.error(
                line, f"the section of {name} is missing or has another length than it states. Download it again."
            )
    return sections


def _numbers(file: TextFile, line: int, cells: list[str], meaning: str) -> list[int]:
    if not all(re.fullmatch(r"[0-9]{1,15}", cell) for cell in cells):
        raise file.error(
            line, f"expected whole numbers for the {meaning}, found {quote(', '.join(cells))}. Mend the line."
        )
    return list(map(int, cells))


def _period(file: TextFile, line: int, cells: list[str]) -> tuple[str, str, int]:
    if len(cells) < 3 or not (date := re.fullmatch(r"(\d\d?):(\d\d?):(\d{4})", cells[0])):
        raise file.error(
            line, f"expected `DD:MM:YYYY, HH:MM:SS, MINUTES`, found {quote(', '.join(cells))}. Mend the line."
        )
    return (
        f"{date[3]}-{date[2]:0>2}-{date[1]:0>2}",
        re.sub(r"(?<=:\d\d):00$", "", cells[1]),
        _numbers(file, line, cells[2:3], "minutes")[0],
    )


def _pair_rules(file: TextFile, section: Section, exams: list[list[int]], graph: Graph) -> list[tuple[str, str, str]]:
    pairs, dropped = [], 0
    for line, cells in section:
        if (
            len(cells) != 3
            or cells[1].upper() not in _RULES
            or max(_numbers(file, line, cells[::2], "exams")) >= len(exams)
        ):
            raise file.error(line, f"expected two exams around one of {', '.join(_RULES)}. Mend the line.")
        first, second, rule = int(cells[0]), int(cells[2]), _RULES[cells[1].upper()]
        if first == second or (rule == "together" and not set(exams[first][1:]).isdisjoint(exams[second][1:])):
            dropped += 1
        else:
            pairs.append((str(second), str(first), rule))
    if dropped:
        graph.unused.append(f"{count(dropped, 'period constraint')} on one exam, or joining two that share a student")
    return pairs
