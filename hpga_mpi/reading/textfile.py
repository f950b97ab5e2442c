"""The one place that opens input: it unpacks, decodes and evens out line ends."""

import importlib
import io
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.reading import foreign

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_ARCHIVES = {rb"\x1f\x8b": "gzip", rb"BZh\d(1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
OLE = b"\xd0\xcf\x11\xe0"
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")


def split_sheet(name: str | Path) -> tuple[Path, str | None]:
    """`book.xlsx#Sheet` names a sheet, unless a file has that whole name."""
    book, _, sheet = str(name).rpartition("#")
    return (Path(book), sheet) if book and not os.path.exists(name) and os.path.isfile(book) else (Path(name), None)


def is_workbook(data: bytes) -> bool:
    is_zip = data.startswith(b"PK\x03\x04")
    return data.startswith(OLE) or (is_zip and bool(re.search(rb"xl/workbook\.|opendocument\.spreadsheet", data)))


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is compressed."""
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}. Check the path.") from None
    module = next((name for magic, name in _ARCHIVES.items() if re.match(magic, data)), None)
    return _unpack(path, data, module) if module else data


def _unpack(path: Path, data: bytes, module_name: str) -> bytes:
    module = importlib.import_module(module_name)
    limit = limits.max_expanded_bytes(len(data))
    unpacked = io.BytesIO()
    try:
        with module.open(io.BytesIO(data)) as archive:
            while unpacked.tell() <= limit and (chunk := archive.read(2**22)):
                unpacked.write(chunk)
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"{path}: the archive is damaged or cut short ({error}). Download it again.") from None
    if unpacked.tell() > limit:
        raise InputError(
            f"{path}: the archive expands past the limit of {limit:,} bytes ({limits.MAX_EXPANSION} times its size, "
            "within a quarter of memory; see docs/formats.md). If it is a graph, unpack it first."
        )
    return unpacked.getvalue()


class TextFile:
    """A file as UTF-8 bytes in which every line ends with a line feed."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        self.path = path
        self.notes: list[str] = []
        self.guesses: list[str] = []
        data = self._to_utf8(read_bytes(path) if data is None else data).rstrip(b"\x1a")
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data.startswith(b"```") and (fenced := re.fullmatch(rb"```\w*(\n.*\n)```\s*", data, re.DOTALL)):
            data = fenced[1]  # The lines keep their numbers.
            self.notes.append("skipped a Markdown fence")
        self.has_final_newline = data.endswith(b"\n")
        self.data = data if self.has_final_newline else data + b"\n"
        control = _CONTROL.search(self.data, 0, 2**16)
        if (offset := control.start() if control else self.data.find(b"\0")) >= 0:
            raise self.error_at(offset, "this is binary data, not text. Check that it is the right file.")

    def _to_utf8(self, data: bytes) -> bytes:
        foreign.refuse_binary(self.path, data)
        if data.isascii() and b"\0" not in data:  # Most large files are, and ranks wait while they are read.
            return data
        import chardet

        found = chardet.detect(data, max_bytes=len(data), encoding_era=chardet.EncodingEra.MODERN_WEB)
        try:
            text = data.decode(encoding := found["encoding"] or "utf-8")
        except UnicodeError:
            raise self.error(1, "this is binary data, or text that is damaged. Save it as UTF-8.") from None
        if not encoding.lower().startswith(("utf-8", "ascii")):
            self.guesses.append(f"{self.path} is read as {encoding}")
        if not unicodedata.is_normalized("NFD", text):  # An accent that is spelled in two ways would split a label.
            text = unicodedata.normalize("NFC", text)
        return text.replace("\ufeff", "").encode()

    def lines(self, offset: int = 0) -> Iterator[tuple[int, str]]:
        """Each line from this offset on, with its own offset."""
        while offset < len(self.data):
            end = self.data.index(b"\n", offset)
            yield offset, self.data[offset:end].decode()
            offset = end + 1

    def next_line(self, offset: int) -> int:
        return self.data.index(b"\n", offset) + 1

    def line_number(self, offset: int) -> int:
        return self.data.count(b"\n", 0, min(offset, len(self.data) - 1)) + 1

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")

    def error_at(self, offset: int, message: str) -> InputError:
        return self.error(self.line_number(offset), message)
