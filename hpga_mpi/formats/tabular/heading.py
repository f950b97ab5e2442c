"""Telling a table's title and header from its data.

Taking an edge for a header would lose a constraint, so a row is data unless there is evidence.
"""

from __future__ import annotations

import re
from dataclasses import replace

from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.tabular import words
from hpga_mpi.formats.tabular.table import Table, View, cell_at, filled_length
from hpga_mpi.formats.tabular.words import COLUMN_NAME, SOURCE, TARGET, is_number, plain
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.settings import Reading

MOST_TITLES = 8


def find_views(table: Table, options: Reading) -> list[View]:
    """Where the data starts: one view, or two if the first row is in doubt. Each has the user's columns."""
    columns = tuple(each for name in options.columns or () for each in _expand_range(table, name))
    wanted = [*columns, *filter(None, [options.weight])]
    names = [name for name in wanted if not words.is_count(name) or not int(name)]
    stated = table.header if options.header is None else options.header
    if names and stated is False:
        raise table.error(1, f"without a header no column is called {quote(names[0])}. Give its number, from 1.")
    rows = table.sample[: MOST_TITLES + 1]
    named = [at for at, row in enumerate(rows) if names and all(_find(row.fields, name) for name in names)]
    views = [_below(table, named[0])] if named else _guess(table, True if names else stated)
    return [
        replace(
            view,
            is_stated=stated is not None or bool(named),
            chosen=_positions(view, columns),
            weight=_positions(view, (options.weight,))[0] if options.weight else None,
        )
        for view in views
    ]


def _expand_range(table: Table, name: str) -> list[str]:
    """`2-7` stands for those columns, unless one is called that."""
    ends = re.fullmatch(r"([1-9][0-9]{0,4})-([1-9][0-9]{0,4})", name)
    if not ends or int(ends[1]) > int(ends[2]) or any(name in row.fields for row in table.sample[: MOST_TITLES + 1]):
        return [name]
    return list(map(str, range(int(ends[1]), int(ends[2]) + 1)))


def _find(header: list[str], name: str) -> list[int]:
    for form in (str, str.casefold, plain):
        if form(name) and (found := [at for at, field in enumerate(header) if form(field) == form(name)]):
            return found
    return []


def _positions(view: View, wanted: tuple[str, ...]) -> tuple[int, ...]:
    """Numbers count from 1, unless they can only be names, or are the labels of a frame's columns."""
    line = view.table.sample[max(0, view.skipped - 1)].line
    are_names = all(name in view.header for name in wanted) and (view.table.is_object or "0" in wanted)
    positions = []
    for name in wanted:
        if words.is_count(name) and int(name) and not are_names:
            at, width = int(name) - 1 - view.table.left, max(len(row.fields) for row in view.table.sample)
            if at >= width and at >= (width := max(len(row.fields) for row in view.table.rows())):
                columns = count(width + view.table.left, "column")
                raise view.table.error(line, f"there is no column {name}, only {columns}. Choose another.")
            if at < 0:
                raise view.table.error(line, f"column {name} is empty. The numbers count from column A.")
            positions.append(at)
        elif len(found := _find(view.header, name)) == 1:
            positions += found
        else:
            known = ", ".join(map(quote, view.header[:30]))
            raise view.table.error(
                line,
                f"{'several columns are' if found else 'no column is'} called {quote(name)}. "
                f"Choose among {known}, or give a number from 1.",
            )
    if len(set(positions)) < len(positions):
        raise view.table.error(line, "--columns names a column twice. Name each once.")
    return tuple(positions)


def _below(table: Table, at: int) -> View:
    sample = table.sample
    if table.header:
        return View(table, 1, sample[0].fields)
    skipped = ", ".join(quote(" ".join(row.fields)) for row in sample[: at + 1])
    header = [""] * _has_row_names(sample[at:]) + sample[at].fields
    return View(table, at + 1, header, notes=[f"skipped {skipped} as the header"])


def _guess(table: Table, stated: bool | None) -> list[View]:
    sample = table.sample
    if stated is False:
        return [View(table)]
    if table.header:
        return [_below(table, 0)]
    filled = [sum(map(bool, row.fields)) for row in sample[: MOST_TITLES + 1]]
    first = next((at for at, size in enumerate(filled) if size > 1), 0)
    candidates = [at for at, size in enumerate(filled) if size > 1 and _is_header(sample, at, first)]
    if not candidates and _names_columns(sample[first:]):
        candidates = [first]
    if candidates or stated:
        return [_below(table, candidates[-1] if candidates else first)]
    view = View(table)
    is_above_numbers = all(is_number(row.fields[0]) == (at >= first) for at, row in enumerate(sample))
    is_title = is_above_numbers or all(len(row.fields) == 1 for row in sample[:first])
    if first and is_title and len({len(row.fields) for row in sample[first:]}) <= 1 + is_above_numbers:
        title = f"{table.name}: skipped {quote(sample[0].fields[0])} on {table.unit} {sample[0].line} as a title"
        view = View(table, first, warnings=[title])
    if len(sample) > view.skipped + 2 and _stands_apart(sample[view.skipped :]):
        return [view, replace(_below(table, view.skipped), is_guess=True)]
    return [view]


def named_ends(header: list[str]) -> tuple[int, int] | None:
    """The columns called source and target."""
    names = list(map(plain, header))
    sources = [at for at, name in enumerate(names) if SOURCE.fullmatch(name)]
    targets = [at for at, name in enumerate(names) if TARGET.fullmatch(name)]
    if sources and targets and not (len(names) > 3 and names[sources[0]] == "start" and sources[0] > 1):
        return sources[0], targets[0]
    return None


def first_named(header: list[str]) -> tuple[int, int]:
    """The first two columns, after any that pandas or R put before them."""
    at = 0
    while len(header) > at + 2 and re.fullmatch(r"(unnamed\d+)?", plain(header[at])):
        at += 1
    return at, at + 1


def _has_row_names(rows: list[Row]) -> bool:
    """R's `write.table` gives the column of row names no name."""
    names = [row.fields[0] for row in rows[1:]]
    is_one_short = all(len(row.fields) == len(rows[0].fields) + 1 and row.fields[-1] for row in rows[1:])
    is_numbering = all(map(words.is_count, names)) and len(set(names)) == len(names) > 0
    return is_one_short and is_numbering and not any(map(is_number, rows[0].fields))


def _stands_apart(rows: list[Row]) -> bool:
    """Whether the first row has words, and none that comes again."""
    top = set(rows[0].fields) - {""}
    return not any(map(is_number, top)) and all(top.isdisjoint(row.fields) for row in rows[1:])


def _names_columns(rows: list[Row]) -> bool:
    """Evidence from the whole row, wherever the labels are."""
    top, body = rows[0].fields, [row.fields for row in rows[1:]]
    if not body or len(top) < 2:
        return False
    if len(top) > 2 and not top[0] and all(top[1:]) and all(fields[0] for fields in body):
        return True
    if top == list(map(str, range(len(top)))):  # What pandas calls columns that have no name.
        return not any(is_number(fields[0]) or is_number(fields[1]) for fields in body if len(fields) > 1)
    if not _stands_apart(rows):
        return False
    if _has_row_names(rows):
        return True
    used = {word for fields in body[:100] for cell in fields[:30] for word in words.words_in(cell) if word.isalpha()}
    names = [name for name in top[:100] if used.isdisjoint(words.words_in(name))]
    # Above edges that meet, with a remark each, one known word will do: no edge would have a remark of its own too.
    first, second = ({cell_at(fields, at) for fields in body} for at in (0, 1))
    is_above_edges = len(top) == len(names) > 2 and bool(first & second - {""}) and all(len(row) > 2 for row in body)
    if sum(map(words.is_header_word, names)) >= 2 - is_above_edges and max(map(filled_length, body)) <= len(top):
        return True
    return len(names) > 1 and min(map(len, names[:2])) > 3 and words.are_two_ends(*names[:2])


def shape_of(field: str) -> str:
    return re.sub(r"(\d+|(?<=...)[a-z])$", "", plain(field))


def _is_header(sample: list[Row], at: int, first: int) -> bool:
    """Evidence from the two columns that an edge list would have."""
    top = sample[at].fields
    columns = named_ends(top) or first_named(top)
    pair = [top[column] for column in columns]
    if any(map(is_number, pair)):
        return False
    body = [row.fields for row in sample[at + 1 :] if len(row.fields) > max(columns)]
    labels = {fields[column] for fields in body for column in columns} - {""}
    above = {field for row in sample[:at] for field in row.fields[:2]}
    if not labels.isdisjoint({*pair, *above}) or not above.isdisjoint(pair):
        return False
    if named_ends(pair):
        return True
    if len(body) > 1 and at <= first + 1 and all(map(is_number, labels)):
        return True
    is_named = all(COLUMN_NAME.fullmatch(plain(name)) for name in pair)
    # `node1,node2` above `node3,node4` is an edge.
    if not (is_named or at == first) or not set(map(shape_of, pair)).isdisjoint(map(shape_of, labels)):
        return False
    if is_named or not body:
        return is_named
    if list(map(plain, pair)) == ["u", "v"] and (len(pair[0]) < min(map(len, labels), default=0)):
        return True
    # Words above a column of numbers, or above codes such as MATH101.
    for column, name in enumerate(top):
        cells = [fields[column] for fields in body if len(fields) > column and fields[column]]
        if name and len(cells) > 1 and not is_number(name) and name not in words.MISSING and all(map(is_number, cells)):
            return column > 1 or len(cells) > 4
    return len(labels) > 4 and not re.search(r"\d", "".join(pair)) and all(re.search(r"\d", text) for text in labels)
