"""Enrollments: a student and an exam in each row. A student's exams must all differ."""

from collections import defaultdict
from itertools import permutations

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import lookalikes, refuse_lookalikes
from hpga_mpi.reading.layouts import clues, groups
from hpga_mpi.reading.layouts.edgelist import checked_rows
from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.table import Columns, Table, cell_at

MEANS, FIELDS = "a student's exams must all differ", ("student", "exam")


def recognize(table: Table) -> Columns:
    """Such rows could also be edges between students and exams, so only the user can tell."""
    return ()


def candidates(table: Table, *, is_named: bool) -> list[Columns]:
    columns = list(range(clues.labels_start(table), min(max(2, table.width), clues.MOST_COLUMNS)))
    students = [at for at in columns if clues.means(clues.STUDENT, table.heading(at))]
    exams = _distinct(table, [at for at in columns if clues.means(clues.EXAM, table.heading(at))])
    student = sorted(students, key=lambda at: not words.is_code(table.heading(at)))[:1]
    if not is_named and (clues.list_columns(table) or len(clues.series(table)) > 2 or clues.is_ragged(table)):
        return []
    if student and exams:
        return [(*student, exam) for exam in exams]
    if len(columns) == 2 or (is_named and not table.header) or clues.named_ends(table.header):
        pair = clues.named_ends(table.header) or columns[:2]
        is_swapped = pair[1] in student or (pair[0] in exams and pair[1] not in exams)
        return [pair[::-1] if is_swapped else pair] if is_named or not clues.share_labels(table, *pair) else []
    # Two columns that each repeat their values, but together tell nearly every row from the others.
    columns = [at for at in columns[:12] if table.header or not clues.is_numeric(table, at)]
    columns = [at for at in columns if 1 < len(table.values[at]) < len(table.body)]
    return [
        pair
        for pair in permutations([at for at in columns if not words.is_measure(table.heading(at))], 2)
        if (pair[0] in student or not student) and (pair[1] in exams or not exams)
        if 10 * _count_pairs(table, *pair) > 9 * len(table.body)
    ]


def _count_pairs(table: Table, first: int, second: int) -> int:
    return len({(cell_at(cells, first), cell_at(cells, second)) for cells in table.body})


def _distinct(table: Table, columns: list[int]) -> list[int]:
    """Those columns that do not just say another in other words, as a title does a code."""
    kept: list[int] = []
    for column in columns:
        is_a_title = not words.is_code(table.heading(column))
        decisive = [at for at in kept if _count_pairs(table, at, column) == len(table.values[at])]
        is_as_fine = any(len(table.values[at]) == len(table.values[column]) for at in decisive)
        if not is_as_fine and not (is_a_title and any(words.is_code(table.heading(at)) for at in decisive)):
            kept.append(column)
    return kept


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    if len(columns) != 2:
        raise table.error(table.first_line, "--columns needs the student's column and then the exam's. Name two.")
    exams_of: defaultdict[str, list[str]] = defaultdict(list)
    unused: list[str] = []
    for _, cells in checked_rows(table, columns, unused):
        # Rows with no student are not one student's exams.
        exams_of[cells[columns[0]] or f"\0{len(exams_of)}"].append(cells[columns[1]])
    if not options.exact_labels and not table.is_object:
        refuse_lookalikes(lookalikes(exams_of), table.name)
    takers = ((f"student {quote(student)}", exams) for student, exams in exams_of.items())
    graph = groups.join(table.name, takers, names=("" if student.startswith("\0") else student for student in exams_of))
    is_said = options.columns or clues.means(clues.STUDENT, table.heading(columns[0]))
    if 2 * len(exams_of) < graph.num_vertices > 20 and not is_said:
        orders = {"the student comes first": columns, "the exam comes first": columns[::-1]}
        answers = [(key, table.options(columns=",".join(map(table.spell_column, at)))) for key, at in orders.items()]
        raise table.question("there would be far more exams than students.", answers)
    student, exam = (table.describe([at]) for at in columns)
    graph.layout = f"enrollments, with the student in {student} and the exam in {exam}"
    graph.unused += unused
    return table.account(graph, columns)
