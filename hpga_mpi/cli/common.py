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
from hpga_mpi.rules import OBJECTIVES, all_options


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


def add_reading_options(parser: Parser) -> None:
    parser.add_argument("--format", metavar="NAME", help=", ".join(get_args(Format)))
    parser.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether a table starts with a header")
    parser.add_argument("--delimiter", metavar="NAME", help="comma, semicolon, tab, pipe or space")
    parser.add_argument("--columns", metavar="A,B", help="a table's columns to read, by name or by number from 1")
    parser.add_argument("--weight", metavar="COLUMN", help="the edges' weights; a row with 0 is no edge")
    parser.add_argument("--missing", metavar="TEXT", help="a cell that holds this text is empty, such as NA")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def add_rule_options(parser: Parser) -> None:
    add = parser.add_argument
    add("--variant", metavar="NAME", help="color the edges, at distance-2, or a matrix's columns or rows")
    add("--minimize", metavar="NAME", help=f"{', '.join(OBJECTIVES)}; with --colors K")
    for key, kind, metavar, text in all_options().values():
        how: dict[str, Any] = {"action": argparse.BooleanOptionalAction} if kind is bool else {"metavar": metavar}
        add(f"--{key.replace('_', '-')}", help=text, **how)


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
