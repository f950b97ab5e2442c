"""What the commands share."""

import argparse
import contextlib
import sys
from collections.abc import Iterable
from typing import Any, NoReturn

from msgspec import Struct, structs

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import Flag, Given, split_flag
from hpga_mpi.common.settings import FOLDER, READING, RULES, SEARCH, STOPPING
from hpga_mpi.problem.rules import all_options
from hpga_mpi.problem.rules.terms import BUNDLED, TERMS
from hpga_mpi.search.registry import METHODS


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


def add_settings(parser: Parser, kind: type[Struct]) -> dict[str, Any]:
    """An option for each setting that has a flag, and for each rule's. Returns the groups of the help, by heading."""
    flags = {spec.name: flag for spec in structs.fields(kind) if (flag := split_flag(spec.type)[1])}
    flags |= {key: Flag(RULES, option.metavar, option.help) for key, option in all_options().items()}
    groups = {heading: parser.add_argument_group(heading) for heading in (STOPPING, FOLDER, SEARCH, READING, RULES)}
    for key, flag in flags.items():
        how: dict[str, Any] = {
            "metavar": flag.metavar,
            "action": NameField if flag.action == "pairs" else flag.action or None,
        }
        name = key.removesuffix("s") if flag.action == "pairs" else key
        text = flag.help.format(terms=", ".join([*TERMS, *BUNDLED]), methods=", ".join(METHODS))
        how = how if flag.metavar else {"action": argparse.BooleanOptionalAction}
        groups[flag.group].add_argument(f"--{name.replace('_', '-')}", dest=key, help=text, **how)
    return groups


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
