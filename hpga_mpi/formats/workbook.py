"""Excel and OpenDocument workbooks, through python-calamine.

It runs in a process of its own with a cap on memory: a small file can ask it for any amount, and it then aborts.
"""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hpga_mpi.formats.signatures import OLE
from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.tabular.advice import flag
from hpga_mpi.formats.tabular.heading import MOST_TITLES, find_views
from hpga_mpi.formats.tabular.table import SHEET_ROWS, Table
from hpga_mpi.model import limits
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.processes import module_path
from hpga_mpi.model.settings import Reading

_LEAST_MEMORY = 2**30


class Sheet(NamedTuple):
    is_visible: bool
    left: int  # The empty columns before the first that holds anything.
    rows: list[tuple[int, list[str]]]


def to_table(path: Path, data: bytes, wanted: str | tuple[str, ...] | None) -> Table:
    """Several sheets are one table, if they all start alike or none has a header."""
    sheets = read_sheets(path, data)
    names = [choose_sheet(path, sheets, name) for name in (wanted if isinstance(wanted, tuple) else [wanted])]
    first, *others = (sheets[name] for name in dict.fromkeys(names))
    table = table_of(path, names[0], first)
    heading = [row.fields for row in table.sample[: find_views(table, Reading())[0].skipped]][-1:]
    rows = [Row(*row) for row in first.rows]
    for name, sheet in zip(list(dict.fromkeys(names))[1:], others, strict=True):
        starts = [at + 1 for at, (_, cells) in enumerate(sheet.rows[: MOST_TITLES + 1]) if _is_like(cells, heading)]
        if heading and not starts:
            raise InputError(
                f"{path}, sheet {quote(name)}: it lacks the header {quote(' | '.join(heading[0]))} of sheet "
                f"{quote(names[0])}. Give all the sheets the same columns in the same order."
            )
        start = starts[0] if starts else int(sheet.rows[0][1] == first.rows[0][1])
        table.unused += [
            f"sheet {quote(name)}, row {line}, above the data" for line, _ in sheet.rows[: max(0, start - 1)]
        ]
        table.sheet_starts[offset := SHEET_ROWS * len(table.sheet_starts) + SHEET_ROWS] = f"{path}, sheet {quote(name)}"
        rows += [Row(offset + line, cells) for line, cells in sheet.rows[start:]]
    unused = [
        f"the {'hidden ' * (not sheet.is_visible)}sheet {quote(name)}"
        for name, sheet in sheets.items()
        if name not in names
    ]
    return replace(table, read_rows=lambda: iter(rows), unused=[*table.unused, *unused])


def table_of(path: Path, name: str, sheet: Sheet) -> Table:
    return Table(f"{path}, sheet {quote(name)}", lambda: (Row(*row) for row in sheet.rows), left=sheet.left)


def _is_like(cells: list[str], heading: list[list[str]]) -> bool:
    return any(
        [name.casefold() for name in cells if name] == [name.casefold() for name in header if name]
        for header in heading
    )


def choose_sheet(
    path: Path, sheets: dict[str, Sheet], wanted: str | None, spell: Callable[[str], str] | None = None
) -> str:
    """A hidden sheet counts only by its name. `spell` gives what selects one."""
    visible = [name for name, sheet in sheets.items() if sheet.is_visible] or list(sheets)
    alike = [name for name in sheets if name.strip().casefold() == (wanted or "").strip().casefold()]
    found = visible if wanted is None else [wanted] if wanted in sheets else alike
    if len(found) == 1:
        return found[0]
    cause = f"no sheet called {quote(wanted)} holds data" if wanted else "several sheets hold data"
    choices = [
        f"  For the one that starts {quote(' | '.join(sheets[name].rows[0][1]))}:\n    "
        + (spell(name) if spell else flag("sheet", name))
        for name in visible[:20]
    ]
    if not spell and 1 < len(visible) <= 20 and len({tuple(sheets[name].rows[0][1]) for name in visible}) == 1:
        choices.append(f"  For all of them as one table:\n    {' '.join(flag('sheet', name) for name in visible)}")
    raise InputError("\n".join([f"{path}: {cause}. Choose one.", *choices]))


def read_sheets(path: Path, data: bytes) -> dict[str, Sheet]:
    """Those that hold data."""
    import subprocess

    _check_archive(path, data)
    cap = min(limits.memory_bytes() // 2, max(_LEAST_MEMORY, limits.MAX_EXPANSION * len(data)))
    command = [sys.executable, "-c", f"from {__package__}.sheet_reader import main; main({cap})"]
    environment = os.environ | {"PYTHONPATH": module_path()}
    done = subprocess.run(command, input=data, capture_output=True, env=environment, cwd="/", check=False)
    if not done.returncode:
        if not (sheets := {name: Sheet(*sheet) for name, sheet in json.loads(done.stdout).items() if sheet[2]}):
            raise InputError(f"{path}: the workbook holds no data. Check that it is the right file.")
        return sheets
    complaint = done.stderr.decode(errors="replace").strip()
    if re.search(r"(?i)memory|alloc|cell limit|capacity overflow|null", complaint) or done.returncode < 0:
        raise InputError(
            f"{path}: the workbook expands past the limit of {cap:,} bytes of memory (see docs/formats.md). "
            "Clear any cells far from the data, or save the sheet as CSV."
        )
    cause = quote(complaint.rpartition("\n")[2].rpartition("Error: ")[2])
    raise InputError(f"{path}: this is no workbook, or it is damaged or locked ({cause}). Save the sheet as CSV.")


def _check_archive(path: Path, data: bytes) -> None:
    import io
    import zipfile

    if data.startswith(OLE):
        return
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        raise InputError(f"{path}: the workbook is damaged or cut short. Save it again.") from None
    if size > (limit := limits.max_expanded_bytes(len(data))):
        raise InputError(
            f"{path}: the workbook expands past the limit of {limit:,} bytes ({limits.MAX_EXPANSION} times its size, "
            "within a quarter of memory; see docs/formats.md). Save the sheet as CSV."
        )
