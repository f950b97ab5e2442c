"""Comparing what a reading used with what its table holds."""

from __future__ import annotations

from collections.abc import Iterator

from hpga_mpi.formats.tabular import clues
from hpga_mpi.formats.tabular.advice import column_option, option
from hpga_mpi.formats.tabular.table import Proposal, View
from hpga_mpi.model.phrases import quote


def unread_rows(view: View) -> Iterator[str]:
    """Those above the header, or above data that has none."""
    for line, fields in view.table.sample[: view.skipped - bool(view.header)] if not view.holds_counts else ():
        yield f"{view.table.unit} {line}, above the data: {quote(' '.join(fields))}"


def unread_columns(view: View, used: tuple[int | None, ...]) -> list[int]:
    columns = (at for at in range(view.width) if at not in used)
    return [at for at in columns if view.values[at] or not view.table.is_whole]


def describe_column(view: View, column: int) -> str:
    return view.describe(column) + "".join(f", such as {quote(cell)}" for cell in view.cells[column][:1])


def left_out(proposal: Proposal) -> Iterator[str]:
    view = proposal.view
    yield from unread_rows(view)
    if proposal.columns:
        yield from (describe_column(view, at) for at in unread_columns(view, (*proposal.columns, view.weight)))
        width = max(view.width, max(proposal.columns) + 1)
        if not view.table.is_whole and view.table.is_wider_than(view.first_line, width):
            yield f"the cells beyond column {width}, which only later rows have"


def spare_numbers(proposal: Proposal) -> list[int]:
    """The columns of numbers that an edge list does not read, but for one that counts the rows."""
    view = proposal.view
    columns = unread_columns(view, (*proposal.columns, view.weight)) if proposal.format == "edgelist" else []
    return [
        at
        for at in columns
        if clues.is_numeric(view, at) and (at > min(proposal.columns) or not clues.is_row_number(view, at))
    ]


def overlooked(proposal: Proposal) -> Iterator[str]:
    """A warning for numbers that could have changed the answer, had they been read."""
    view = proposal.view
    for column in spare_numbers(proposal)[: view.weight is None]:
        yield (
            f"{view.table.name}: {view.describe(column)} is not used. For weights, add "
            f"{column_option(view, 'weight', (column,))}. If colors must differ by that much, add "
            f"{option(view, 'separation', True)}. "
            f"To leave it out, add {column_option(view, 'columns', proposal.columns)}."
        )
