"""What python-calamine does not tell: Excel's errors and empty formulas, and OpenDocument's merged cells."""

import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

Cell = tuple[int, int]  # Its row and column, from 0.
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def faulty_cells(archive: ZipFile, sheet_name: str) -> tuple[dict[Cell, str], str]:
    """The errors, and the address of a formula that has no stored value."""
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}, ""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(
        value for each in sheets if each.get("name") == sheet_name for key, value in each.items() if "}id" in key
    )
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    data = archive.read(posixpath.normpath(posixpath.join("/xl", target))[1:])
    if not re.search(rb"""\st=["']e["']|[<:]f[\s>]""", data):
        return {}, ""
    line, errors, formula = 0, {}, ""
    for row in ElementTree.fromstring(data).iterfind(".//{*}row"):
        line, column = int(row.get("r") or line + 1), 0
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")[::-1]
            column = sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters)) or column + 1
            if cell.get("t") == "e":
                errors[line - 1, column - 1] = cell.findtext("{*}v") or "#VALUE!"
            elif cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str":
                formula = formula or cell.get("r", f"in row {line}")
    return errors, formula


def merged_ranges(archive: ZipFile, sheet_name: str) -> Iterator[tuple[Cell, Cell]]:
    """The first and the last cell of each that spans several rows."""
    data = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    tables = ElementTree.fromstring(data).iter(f"{_TABLE}table") if b"number-rows-spanned" in data else ()
    line = 0
    for row in (
        row for each in tables if each.get(f"{_TABLE}name") == sheet_name for row in each.iter(f"{_TABLE}table-row")
    ):
        column = 0
        for cell in row:
            if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                yield (line, column), (line + height - 1, column)
            column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        line += int(row.get(f"{_TABLE}number-rows-repeated", 1))
