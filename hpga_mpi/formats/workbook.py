"""Excel and OpenDocument workbooks, through python-calamine.

It runs in a process of its own with a cap on memory: a small file can ask it for any amount, and it then aborts.
"""

from __future__ import annotations

import json
import os
import re
import sys
from pathlib import Path

from hpga_mpi.formats.signatures import OLE
from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.tabular.advice import flag
from hpga_mpi.formats.tabular.table import Table
from hpga_mpi.model import limits
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote

_LEAST_MEMORY = 2**30


def to_table(path: Path, data: bytes, wanted: str | None) -> Table:
    sheets = {name: rows for name, rows in _read_sheets(path, data).items() if rows}
    if not sheets:
        raise InputError(f"{path}: the workbook holds no data. Check that it is the right file.")
    found = [name for name in sheets if wanted in (None, name)] or [
        name for name in sheets if name.strip().casefold() == (wanted or "").strip().casefold()
    ]
    if len(found) != 1:
        cause = f"no sheet called {quote(wanted)} holds data" if wanted else "several sheets hold data"
        choices = [
            f"  For the one that starts {quote(' | '.join(rows[0][1]))}:\n    {flag('sheet', name)}"
            for name, rows in list(sheets.items())[:20]
        ]
        raise InputError("\n".join([f"{path}: {cause}. Choose one.", *choices]))
    rows = [Row(*row) for row in sheets[found[0]]]
    return Table(f"{path}, sheet {quote(found[0])}", lambda: iter(rows))


def _read_sheets(path: Path, data: bytes) -> dict[str, list[tuple[int, list[str]]]]:
    import subprocess

    _check_archive(path, data)
    cap = min(limits.memory_bytes() // 2, max(_LEAST_MEMORY, limits.MAX_EXPANSION * len(data)))
    command = [sys.executable, "-c", f"from {__package__}.sheet_reader import main; main({cap})"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    done = subprocess.run(command, input=data, capture_output=True, env=environment, cwd="/", check=False)
    if not done.returncode:
        sheets: dict[str, list[tuple[int, list[str]]]] = json.loads(done.stdout)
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
