"""Excel and OpenDocument workbooks, through python-calamine.

It runs in a process of its own with a cap on memory: a small file can ask it for any amount, and it then aborts.
"""

import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.common.processes import module_path
from hpga_mpi.reading.delimited import Row
from hpga_mpi.reading.tabular.heading import MOST_TITLES
from hpga_mpi.reading.tabular.table import SHEET_ROWS, Table, spell_option
from hpga_mpi.reading.textfile import OLE

_LEAST_MEMORY = 2**30


class Sheet(NamedTuple):
    is_visible: bool
    left: int  # The empty columns before the first that holds anything.
    rows: list[Row]
    formula: str  # The address of a formula that has no stored value, if there is one.


def to_table(path: Path, data: bytes, wanted: Sequence[str], key: str) -> Table:
    """Without a name: the only sheet, or the one that is called like the option. Several are read as one table."""
    sheets = read_sheets(path, data)
    places = {name: f"{path}, sheet {quote(name)}" for name in sheets}
    names = list(dict.fromkeys(_choose_sheet(path, sheets, name, key) for name in wanted or [""]))
    top, rows = [_folded(cells) for _, cells in sheets[names[0]].rows[:MOST_TITLES] if any(cells[1:])][:1], list[Row]()
    for at, name in enumerate(names):
        if formula := sheets[name].formula:
            fix = "Open the workbook in a spreadsheet program and save it, or type the value"
            raise InputError(f"{places[name]}, cell {formula}: the formula has no stored value. {fix}.")
        starts = [row + 1 for row, (_, cells) in enumerate(sheets[name].rows[:MOST_TITLES]) if _folded(cells) in top]
        if top and not starts and not set(top[0]).isdisjoint(_folded(sheets[name].rows[0][1])):
            fix = "Give all the sheets the same header, or none"
            raise InputError(f"{places[name]}: it starts unlike sheet {quote(names[0])}. {fix}.")
        body = sheets[name].rows[starts[0] if at and starts else 0 :]
        rows += [(at * SHEET_ROWS + line, cells) for line, cells in body]
    table = Table(places[names[0]], rows.__iter__, left=sheets[names[0]].left, sheets=[places[name] for name in names])
    table.unused = [os.path.basename(place) for name, place in places.items() if name not in names]
    return table


def _folded(cells: list[str]) -> list[str]:
    return [cell.casefold() for cell in cells if cell]


def _choose_sheet(path: Path, sheets: dict[str, Sheet], wanted: str, key: str) -> str:
    """A hidden sheet counts only by its name."""
    visible = [name for name, sheet in sheets.items() if sheet.is_visible] or list(sheets)
    alike = [name for name in sheets if name.strip().casefold() == (wanted or key).strip().casefold()]
    if len(found := [wanted] if wanted in sheets else alike or ([] if wanted else visible)) == 1:
        return found[0]
    fault = f"no sheet called {quote(wanted)} holds" if wanted else "several sheets hold"
    lines = [f"{path}: {fault} data. Choose one."]
    for name in visible[:20]:
        option = spell_option("sheet", name) if key == "graph" else spell_option(key, f"{path}#{name}")
        lines.append(f"  For the one that starts {quote(' | '.join(sheets[name].rows[0][1]))}:\n    {option}")
    if key == "graph" and len(visible) <= 20 and len({tuple(sheets[name].rows[0][1]) for name in visible}) == 1:
        lines.append(f"  For all as one table:\n    {' '.join(spell_option('sheet', name) for name in visible)}")
    raise InputError("\n".join(lines))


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
