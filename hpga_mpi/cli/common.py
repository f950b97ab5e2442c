"""What the commands share."""

from __future__ import annotations

import argparse
import contextlib
import sys
from collections.abc import Iterable
from typing import Any, NoReturn, get_args

from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.schema import Given
from hpga_mpi.model.settings import Format
from hpga_mpi.rules import all_options
from hpga_mpi.rules.terms import BUNDLED, TERMS


class Parser(argparse.ArgumentParser):
    """Raises `InputError`, so that bad usage is reported like any other bad input."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments: --"):
            from difflib import get_close_matches

            unknown = message.split()[2].partition("=")[0]
            for option in get_close_matches(unknown, self._option_string_actions, 1):
                message += f". Did you mean {option}"
                raise InputError(f"{message}?")
        raise InputError(f"{message}. See `{self.prog} --help`.")


class NameField(argparse.Action):
    """Gathers the columns of each field."""

    def __call__(self, parser: argparse.ArgumentParser, options: argparse.Namespace, text: Any, *_: Any) -> None:
        name, _mark, column = text.partition("=")
        options.fields = options.fields or {}
        options.fields.setdefault(name, []).append(column)


def add_reading_options(parser: Parser) -> None:
    add = parser.add_argument_group("reading the graph (all are detected unless given)").add_argument
    add("--format", metavar="NAME", help=f"how the file is laid out: {', '.join(get_args(Format))}")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a table starts with a header")
    add("--delimiter", metavar="NAME", help="what parts a table's cells: comma, semicolon, tab, pipe or space")
    add("--columns", metavar="A,B", help="a table's columns to read, by name, or by number from 1, as in 2,4 or 2-7")
    add("--weight", metavar="COLUMN", help="the edges' weights; a row with 0 is no edge")
    add("--missing", metavar="TEXT", help="a cell that holds this text is empty, such as NA")
    add("--sheet", metavar="NAME", action="append", help="the sheet of a workbook; repeat it to read several as one")
    add("--touch", metavar="HOW", help="a map's regions differ if they share a border (default), or even a point")
    add("--tolerance", metavar="D", help="a map's borders that run within D of each other count as touching")
    add("--radius", metavar="R", help="each row is a point, and those within R must differ (meters for lat and lon)")
    add("--field", metavar="TABLE.FIELD=COLUMN", dest="fields", action=NameField, help="the column that holds a field")
    add("--exact-labels", action="store_const", const=True, help="take NA, and labels that look alike, as written")


def add_rule_options(parser: Parser) -> None:
    add = parser.add_argument_group("rules and objectives").add_argument
    add("--variant", metavar="NAME", help="color the edges, at distance-2, or a matrix's columns or rows")
    add("--keep-repeats", action=argparse.BooleanOptionalAction, help="with --variant edges, color each repeat too")
    terms = ", ".join([*TERMS, *BUNDLED])
    add(
        "--minimize",
        metavar="NAME[=WEIGHT]",
        action="append",
        help=f"lower this; repeat it for a weighted sum: {terms}",
    )
    for option in all_options().values():
        flag, is_switch = f"--{option.key.replace('_', '-')}", option.kind is bool
        how: dict[str, Any] = {"action": argparse.BooleanOptionalAction} if is_switch else {"metavar": option.metavar}
        add(flag, help=option.help, **how)


def is_a_config(path: str) -> bool:
    return path.lower().endswith((".yaml", ".yml"))


def given_options(options: argparse.Namespace, keys: Iterable[str]) -> dict[str, Given]:
    """The options that were used, under their YAML keys."""
    return {
        key: Given(value, f"--{key.replace('_', '-')}")
        for key in keys
        if (value := getattr(options, key, None)) is not None
    }


def parse_assignment(text: str) -> dict[str, Given]:
    key, has_value, value = text.partition("=")
    if not has_value:
        raise InputError(f"--set {quote(text)}: expected KEY=VALUE, such as genetic.mutation_rate=0.3.")
    return {
        key.strip().lower().replace("-", "_"): Given(None if value.lower() in ("", "null", "~") else value, "--set")
    }


def warn(message: str) -> None:
    with contextlib.suppress(OSError):
        print(f"hpga-mpi: warning: {message}", file=sys.stderr, flush=True)


def show(text: str) -> None:
    """Print to standard output, whatever its encoding and whether or not anyone still reads it."""
    encoding = sys.stdout.encoding or "utf-8"
    with contextlib.suppress(BrokenPipeError):
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
