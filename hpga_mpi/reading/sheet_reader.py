"""The program that `workbook` starts: a workbook on standard input, and its sheets' rows as JSON on standard output."""

import contextlib
import datetime
import io
import json
import resource
import sys
import zipfile

from hpga_mpi.reading import sheet_xml


def _text(value: object) -> str:
    """A spreadsheet keeps every number as a float, and a date or a time as both."""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    if isinstance(value, datetime.datetime | datetime.time) and not value.second:
        return str(value)[:-3]
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def main(memory_cap: int) -> None:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with contextlib.suppress(ValueError, OSError):  # A lower cap is already in force.
        resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data := sys.stdin.buffer.read()))
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    sheets = {}
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            (top, left), cells = sheet.start or (0, 0), sheet.to_python()
            errors, formula = sheet_xml.faulty_cells(archive, about.name) if archive else ({}, "")
            for (line, column), text in errors.items():
                if 0 <= line - top < len(cells) and 0 <= column - left < len(cells[0]):
                    cells[line - top][column - left] = text
            merged = list(sheet_xml.merged_ranges(archive, about.name)) if archive else []
            with contextlib.suppress(CalamineError):  # It has none for some formats.
                merged += sheet.merged_cell_ranges or ()
            for (first_row, first_column), (last_row, _) in merged:
                # A merged cell holds its value in all its rows. Across columns it is a title, and stays one cell.
                covered = cells[first_row - top : last_row - top + 1] if first_row >= top else []
                for row in covered if covered and 0 <= first_column - left < len(covered[0]) else ():
                    row[first_column - left] = covered[0][first_column - left]
            texts = (
                (line, list(map(_text, row))) for line, row in enumerate(cells, 1 + top) if row.count("") < len(row)
            )
            rows = [row for row in texts if any(row[1])]
            sheets[about.name] = about.visible == SheetVisibleEnum.Visible, left, rows, formula
    sys.stdout.write(json.dumps(sheets))
