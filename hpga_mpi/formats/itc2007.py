"""The examination track of the 2007 International Timetabling Competition: its rules on periods."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

from hpga_mpi.formats.tabular import groups
from hpga_mpi.formats.tabular.table import Table, View
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.settings import Reading

Section = list[tuple[int, list[str]]]  # Each line's number and cells.
_RULES = {"EXAM_COINCIDENCE": "together", "EXCLUSION": "apart", "AFTER": "before"}


def read(file: TextFile, options: Reading) -> Graph:
    sections = _read_sections(file)
    exams = [_numbers(file, line, cells, "minutes, and then its students") for line, cells in sections["exams"]]
    takes: defaultdict[int, list[str]] = defaultdict(list)
    for exam, (_, *students) in enumerate(exams):
        for student in students:
            takes[student].append(str(exam))
    view = View(Table(str(file.path), lambda: iter(())))
    graph = groups.join(
        view, ((f"student {each}", taken) for each, taken in takes.items()), map(str, range(len(exams)))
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
    graph.unused += [
        "the single rooms, of which only the total seats count",
        "the penalties and the soft constraints' weights",
    ]
    graph.unused += ["the room constraints"] * bool(sections["roomhardconstraints"])
    return graph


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
    graph.unused += [f"{count(dropped, 'period constraint')} on one exam, or joining two that share a student"] * bool(
        dropped
    )
    return pairs
