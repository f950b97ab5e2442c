"""A reading as the options that select it, ready to paste."""

from __future__ import annotations

import shlex

from hpga_mpi.formats.tabular import words
from hpga_mpi.formats.tabular.table import Proposal, View


def option(view: View, key: str, value: str | list[str] | bool) -> str:
    if view.table.is_object:
        return f"{key}={value!r}"
    if isinstance(value, bool):
        return f"--{key}" if value else f"--no-{key}"
    return flag(key, value if isinstance(value, str) else ",".join(value))


def flag(key: str, value: str) -> str:
    return f"--{key}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"


def _are_named(view: View, columns: tuple[int, ...]) -> bool:
    """Whether these columns' names select them, and are safe to print."""
    folded = [name.casefold() for name in view.header]
    return bool(columns) and all(
        name and name.isprintable() and "," not in name and folded.count(name.casefold()) == 1
        and (view.table.is_object or not words.is_count(name))
        for name in map(view.name, columns)
    )  # fmt: skip


def column_option(view: View, key: str, columns: tuple[int, ...]) -> str:
    names = [view.name(at) if _are_named(view, columns) else str(at + 1) for at in columns]
    return option(view, key, names if key == "columns" else names[0])


def options_for(proposal: Proposal, *, is_header_in_doubt: bool) -> str:
    view, columns = proposal.view, proposal.columns
    parts = [option(view, "format", proposal.format)]
    if columns and (columns != (0, 1) or view.width > 2 or view.chosen or proposal.format == "groups"):
        parts.append(column_option(view, "columns", columns))
    if is_header_in_doubt:
        parts.append(option(view, "header", bool(view.header) or (view.skipped > 0 and not view.warnings)))
    return (", " if view.table.is_object else " ").join(parts)
