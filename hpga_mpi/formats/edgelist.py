"""Edge lists: SNAP, networkx, CSV and TSV. Labels are text, even when they look like numbers."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.formats.heading import SAMPLE_ROWS, Heading, edge_columns, find_heading
from hpga_mpi.formats.tables import Row, choose_delimiter, read_rows
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels, number_ids
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading

_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")


def read(file: TextFile, options: Reading) -> Graph:
    delimiter = choose_delimiter(file, options.delimiter)
    rows = read_rows(file, delimiter)
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        raise file.error(1, "the file holds no edges. Check that it is the right file.")
    heading = find_heading(file, sample, options.header)
    body, columns = sample[heading.rows :], edge_columns(heading.names)
    if any(heading.names[column : column + 1] == ["weight"] for column in columns):
        raise file.error(sample[heading.rows - 1].line, "an edge needs two label columns before `weight`. Add one.")
    if options.format is None:
        _refuse_other_tables(file, sample, heading)
    if body and columns == (0, 1) and (graph := _read_numbers(file, body[0].line, delimiter)):
        return graph
    labels, edges = _read_labels(file, chain(body, rows), columns)
    if options.header is None:
        _check_first_row(file, sample, heading, labels, edges, delimiter)
    if all(map(_PLAIN_NUMBER.fullmatch, labels)):  # The same order as on the fast path.
        ids, positions = number_ids(np.array(labels, np.int64))
        return Graph(Labels(ids, as_text=True), positions[edges])
    return Graph(Labels(labels), edges)


def _read_numbers(file: TextFile, first_line: int, delimiter: str) -> Graph | None:
    """The fast path, for files whose labels are all plain numbers."""
    offset, _ = next(islice(file.lines(), first_line - 1, None))
    if file.data.find(b'"', offset) >= 0:
        return None
    pairs = np.empty((file.data.count(b"\n", offset), 2), np.int64)
    total = 0
    while True:
        found, offset = text.read_pairs(
            file.data, offset, pairs[total:], low=0, high=2**62, delimiter=0 if delimiter == " " else ord(delimiter)
        )
        total += found
        if offset == len(file.data):
            break
        if not file.data.startswith((b"# ", b"% "), offset):
            return None
        offset = file.next_line(offset)
    ids, edges = number_ids(pairs[:total])
    del pairs
    return Graph(Labels(ids, as_text=True), edges)


def pairs_of(file: TextFile, rows: Iterable[Row], columns: tuple[int, int]) -> Iterator[tuple[str, str]]:
    """The two fields of each row, of which one may be empty."""
    first, second = columns
    needed = max(columns) + 1
    last_line = -1 if file.has_final_newline else file.data.count(b"\n")
    has_lone_labels = False
    for line, fields in rows:
        if line == last_line and (len(fields) < needed or not (fields[second] or has_lone_labels)):
            raise file.error(
                line,
                f"the last row, {quote(' '.join(fields))}, seems cut short. Export the file again; "
                "or, if the row is whole, end it with a line break.",
            )
        if len(fields) < needed:
            raise file.error(
                line,
                f"expected two labels, found {quote(' '.join(fields))}. Mend the row, or name the separator with "
                "--delimiter. For rows of any length, use --format groups.",
            )
        if not (has_lone_labels or (fields[first] and fields[second])):
            has_lone_labels = True
            file.warnings.append(f"{file.path}, line {line}: rows with an empty field, like this one, add no edge")
        yield fields[first], fields[second]


def _read_labels(file: TextFile, rows: Iterable[Row], columns: tuple[int, int]) -> tuple[list[str], Ints]:
    vertices: dict[str, int] = {}
    ends = array("i")
    for u, v in pairs_of(file, rows, columns):
        if u and v:
            ends.append(vertices.setdefault(u, len(vertices)))
            ends.append(vertices.setdefault(v, len(vertices)))
        elif u or v:
            vertices.setdefault(u or v, len(vertices))
    return list(vertices), np.array(ends, np.int32).reshape(-1, 2)


def _refuse_other_tables(file: TextFile, sample: list[Row], heading: Heading) -> None:
    """Enrollments and groups would pass for edge lists, and give a coloring of the wrong graph."""
    if sum("student" in name for name in heading.names[:2]) == 1:
        raise file.error(
            sample[heading.rows - 1].line,
            "this is ambiguous. Use --format enrollments if a student's exams must all differ, "
            "or --format edgelist if each row is an edge.",
        )
    body = [[field for field in row.fields if field] for row in sample[heading.rows :]]
    labels = {field for fields in body for field in fields[:2]}
    extras = [field for fields in body for field in fields[2:]]
    if heading.names or not extras or 2 * sum(field in labels for field in extras) < len(extras):
        return
    advice = "Use --format groups if all labels in a row must differ, or --format edgelist to read the first two."
    line = next(row.line for row in sample[heading.rows :] if any(row.fields[2:]))
    lengths = {len(fields) for fields in body}
    if len(lengths) > 2:
        raise file.error(line, f"rows differ in length, which is ambiguous. {advice}")
    if len(lengths) > 1 or not all(map(str.isdigit, extras)):
        file.warnings.append(f"{file.path}, line {line}: ignored columns that look like labels. {advice}")


def _check_first_row(
    file: TextFile, sample: list[Row], heading: Heading, labels: list[str], edges: Ints, delimiter: str
) -> None:
    """Hold the guess from the first rows against the whole file."""
    advice = "Settle it with --header or --no-header."
    if heading.names:
        row = sample[heading.rows - 1]
        if any(row.fields[column] in labels for column in edge_columns(heading.names)):
            raise file.error(row.line, f"this looks like a header, but its words are vertices too. {advice}")
    elif delimiter != " " and len(edges) > 1 and edges[1:].min() > 1 and not labels[0].isdigit():
        file.warnings.append(
            f"{file.path}, line {sample[heading.rows].line}: read {quote(labels[0])} and {quote(labels[1])} as an "
            f"edge, but they appear nowhere else and may be a header. {advice}"
        )
