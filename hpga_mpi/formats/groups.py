"""Groups of items that must all differ: one group a line, or one `student,exam` pair a row."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, islice

import numpy as np

from hpga_mpi.formats.edgelist import pairs_of
from hpga_mpi.formats.heading import SAMPLE_ROWS, edge_columns, find_heading
from hpga_mpi.formats.tables import choose_delimiter, read_rows
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model import limits
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.settings import Reading


def read(file: TextFile, options: Reading) -> Graph:
    rows = list(read_rows(file, choose_delimiter(file, options.delimiter, ragged=True)))
    # Nothing marks a header here, except words above rows that hold only numbers.
    start = next((at for at, row in enumerate(rows[:4]) if "".join(row.fields).isdigit()), 0)
    is_titled = len(rows) > 2 * start + 2 and all("".join(row.fields).isdigit() for row in rows[start:])
    skipped = int(options.header) if options.header is not None else start * is_titled
    if skipped and rows:
        file.notes.append(f"skipped {quote(' '.join(rows[0].fields))} as the header")
    return _join(file, ((f"line {row.line}", row.fields) for row in rows[skipped:]))


def read_enrollments(file: TextFile, options: Reading) -> Graph:
    rows = read_rows(file, choose_delimiter(file, options.delimiter))
    sample = list(islice(rows, SAMPLE_ROWS))
    heading = find_heading(file, sample, options.header)
    exams_of = defaultdict(list)
    for student, exam in pairs_of(file, chain(sample[heading.rows :], rows), _enrollment_columns(heading.names)):
        # Rows with no student are not one student's exams.
        exams_of[student or f"\0{exam}"].append(exam)
    if options.header is None and sample and not heading.names:
        first = sample[heading.rows]
        exams = list(chain.from_iterable(exams_of.values()))
        if len(exams_of[first.fields[0]]) == 1 == exams.count(first.fields[1]):
            file.warnings.append(
                f"{file.path}, line {first.line}: read as an enrollment, but it may be a header. "
                "Settle it with --header or --no-header."
            )
    return _join(file, ((f"student {quote(student)}", exams) for student, exams in exams_of.items()))


def _enrollment_columns(names: list[str]) -> tuple[int, int]:
    """The student's column and the exam's, by name where the header tells."""
    students = [at for at, name in enumerate(names) if "student" in name]
    exams = [
        at for at, name in enumerate(names) if name.startswith(("exam", "course", "module")) and at not in students
    ]
    return (students[0], exams[0]) if students and exams else edge_columns(names)


def _join(file: TextFile, groups: Iterable[tuple[str, list[str]]]) -> Graph:
    """Make each group a clique. Groups come with their place in the file."""
    vertices: dict[str, int] = {}
    by_size: defaultdict[int, set[tuple[int, ...]]] = defaultdict(set)
    total = pairs = checked_pairs = 0
    for where, items in groups:
        members = tuple(sorted({vertices.setdefault(item, len(vertices)) for item in items if item}))
        total += 1
        if members not in by_size[len(members)]:
            by_size[len(members)].add(members)
            pairs += len(members) * (len(members) - 1) // 2
        if pairs > checked_pairs + 2**20:
            limits.check_size(f"{file.path}, {where}", edges=(checked_pairs := pairs))
    if not vertices:
        raise file.error(1, "the file holds no groups. Check that it is the right file.")
    edges = [
        np.array(list(same_size), np.int32)[:, np.column_stack(np.triu_indices(size, 1))].reshape(-1, 2)
        for size, same_size in by_size.items()
        if size > 1
    ]
    graph = Graph(Labels(list(vertices)), np.concatenate([np.empty((0, 2), np.int32), *edges]))
    graph.notes = [f"from {count(total, 'group')}"]
    return graph
