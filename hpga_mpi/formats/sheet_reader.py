"""The program that `workbook` starts: a workbook on standard input, and its sheets' rows as JSON on standard output."""

from __future__ import annotations

import contextlib
import io
import json
import resource
import sys


def _text(value: object) -> str:
    """A spreadsheet keeps every number as a float."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def main(memory_cap: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with contextlib.suppress(ValueError, OSError):  # A lower cap is already in force.
        resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {}
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            rows = enumerate(sheet.to_python(), 1 + (sheet.start or (0, 0))[0])
            sheets[about.name] = [
                (line, cells) for line, row in rows if row.count("") < len(row) and any(cells := list(map(_text, row)))
            ]
    sys.stdout.write(json.dumps(sheets))
