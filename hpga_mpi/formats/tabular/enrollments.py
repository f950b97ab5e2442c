"""Enrollments: a student and an exam in each row. A student's exams must all differ."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from hpga_mpi.formats.tabular import clues, groups, words
from hpga_mpi.formats.tabular.advice import column_option
from hpga_mpi.formats.tabular.edgelist import checked_rows
from hpga_mpi.formats.tabular.heading import first_named, named_ends
from hpga_mpi.formats.tabular.table import Fit, Proposal, View, cell_at, fit_if, fitting_or
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import find_lookalikes
from hpga_mpi.model.phrases import quote


def propose(view: View) -> Iterator[Proposal]:
    if view.weight is not None or len(view.chosen) not in (0, 2) or clues.list_columns(view):
        return
    students, exams = clues.enrollment_columns(view)
    pair = view.chosen or first_named(view.header)
    if students and exams:
        for exam in _distinct(view, exams):
            yield Proposal("enrollments", view, (students[0], exam), Fit.FITS)
    elif (
        view.chosen
        or view.width <= pair[1] + 1
        or all(clues.is_numeric(view, at) for at in range(pair[1] + 1, view.width))
    ):
        is_swapped = (pair[1] in students[:1] and pair[0] not in students) or (
            pair[0] in exams[:1] and pair[1] not in exams
        )
        is_enrolled = clues.look_enrolled(view, *pair) and not named_ends(view.header)
        if is_enrolled or (view.width <= 2 and not clues.share_labels(view, *pair)):
            yield Proposal("enrollments", view, pair[::-1] if is_swapped else pair, fit_if(is_enrolled))
    elif len(clues.series(view)) < 3 and not clues.is_ragged(view):
        yield from _guess_by_value(view, students, exams)


def settle(views: list[View]) -> list[Proposal]:
    view, proposals = views[0], [proposal for each in views for proposal in propose(each)]
    pair = named_ends(view.header) or first_named(view.header)
    has_text = any(not clues.is_numeric(view, at) for at in range(2, view.width))
    if view.header and view.width > pair[1] + 1 and has_text and not (view.chosen or named_ends(view.header)):
        return proposals  # Other columns could be meant just as well.
    return fitting_or(proposals, Proposal("enrollments", view, pair, Fit.FITS))


def _distinct(view: View, columns: list[int]) -> list[int]:
    """Those columns that do not just say an earlier one in other words, as a title does a code."""
    kept: list[int] = []
    for column in columns:
        pairs = [{(cell_at(fields, at), cell_at(fields, column)) for fields in view.body} for at in kept]
        if not any(
            len(both) == len(view.values[at]) >= len(view.values[column])
            and (
                len(both) == len(view.values[column])
                or (not words.is_identifier(view.name(column)) and words.is_identifier(view.name(at)))
            )
            for at, both in zip(kept, pairs, strict=True)
        ):
            kept.append(column)
    return kept


def _guess_by_value(view: View, students: list[int], exams: list[int]) -> Iterator[Proposal]:
    """Pairs of columns that each repeat their values, but together tell every row from the others."""
    columns = [at for at in range(min(view.width, 12)) if 1 < len(view.values[at]) < len(view.body)]
    columns = [at for at in columns if not words.is_measure(view.name(at))]
    found = [
        (student, exam)
        for student in students[:1] or columns
        for exam in exams[:1] or columns
        if student != exam
        and (students or exams or student < exam)
        and not clues.share_labels(view, student, exam)
        and 10 * len({(cell_at(row, student), cell_at(row, exam)) for row in view.body}) > 9 * len(view.body)
    ]
    for pair in found[:3]:
        yield Proposal("enrollments", view, pair, fit_if(students or exams))
        if not (students or exams):
            yield Proposal("enrollments", view, pair[::-1], Fit.CONCEIVABLE)


def read(view: View, columns: tuple[int, ...]) -> Graph:
    table = view.table
    if len(columns) != 2:
        raise table.error(view.first_line, "--columns needs the student's column and then the exam's. Name two.")
    view = replace(view, warnings=list(view.warnings))
    exams_of: defaultdict[str, list[str]] = defaultdict(list)
    for _, fields in checked_rows(view, columns):
        student, exam = fields[columns[0]], fields[columns[1]]
        # Rows with no student are not one student's exams.
        exams_of[student or f"\0{len(exams_of)}"].append(exam)
    takers = ((f"student {quote(student)}", exams) for student, exams in exams_of.items())
    graph = groups.join(view, takers, names=("" if student.startswith("\0") else student for student in exams_of))
    graph.layout = (
        f"enrollments, with the student in {view.describe(columns[0])} and the exam in {view.describe(columns[1])}"
    )
    if not view.is_stated and view.body and not view.header:
        student, exam = (view.body[0][at] for at in columns)
        if len(exams_of[student]) == 1 == list(chain.from_iterable(exams_of.values())).count(exam):
            graph.warnings.append(
                f"{table.where(view.first_line)}: read as an enrollment, but it may be a header. "
                "Settle it with --header or --no-header."
            )
    if pair := find_lookalikes(exams_of):
        graph.warnings.append(
            f"{table.name}: {quote(pair[0])} and {quote(pair[1])} are two students. If they are one, write them alike."
        )
    if 2 * len(exams_of) < graph.num_vertices > 20 and not words.is_student(view.name(columns[0])):
        graph.warnings.append(
            f"{table.name}: there are far more exams than students. If the exam comes first, add "
            f"{column_option(view, 'columns', columns[::-1])}."
        )
    return graph
