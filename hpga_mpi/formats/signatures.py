"""Telling the formats whose readers are slow to import, so that other files need not wait for them."""

import re

JSON = re.compile(rb'\A\s*(\{\s*("[^"\n]*"\s*:|\})|\[\s*[\[{])')
ITC2007 = re.compile(rb'(?i)\A[\s"]*\[Exams\s*:\s*\d')
OLE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    is_zip = data.startswith(b"PK\x03\x04")
    return data.startswith(OLE) or (is_zip and bool(re.search(rb"xl/workbook\.|opendocument\.spreadsheet", data)))
