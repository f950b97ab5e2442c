"""Cells that hold a list."""

import re
from collections.abc import Collection

from hpga_mpi.reading.tabular import words

JOINER = "\x1f"  # Between the items of a cell that was a list in Python or JSON.
_MARKS = "\n;|,"
_QUOTED_ITEM = r"""'([^']*)'|"([^"]*)"|"""
_NOBODY = ("", "tba", "tbd", "tbc", "n.n.")
_LONGEST_LABEL = 6  # In pieces.


def is_bracketed(cell: str) -> bool:
    return JOINER in cell or cell[:1] + cell[-1:] in ("[]", "{}") or cell == "set()"


def find_mark(cells: Collection[str], known: Collection[str] = ()) -> str:
    """What parts the items of these cells, if anything. A cell that is a `known` label is no list."""
    text = "\0".join(cell for cell in cells if cell not in known and not is_bracketed(cell))
    marks = [mark for mark in _MARKS if mark in text]
    if len(marks) > 1:  # One may be a stray.
        return max(marks, key=lambda mark: sum(item.strip() in known for item in re.split(f"[\0{mark}]", text)))
    return marks[0] if marks else " " if " " in text or "\t" in text else ""


class Splitter:
    def __init__(self, mark: str, known: Collection[str] = ()) -> None:
        self._mark, self._known = mark, known
        self._is_mark_in_labels = bool(mark) and any(mark in label for label in known)

    def __call__(self, cell: str) -> list[str]:
        if JOINER in cell:
            return [item for item in cell.split(JOINER) if item]
        if not cell or cell in self._known:
            return [cell] if cell else []
        if is_bracketed(cell):
            inner = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", "" if cell == "set()" else cell[1:-1])
            bare = r"(\([^()]*\)|[^,\s][^,]*)" if "," in inner else r"(\S+)"
            return [item for found in re.findall(_QUOTED_ITEM + bare, inner) if (item := "".join(found).strip())]
        if not self._mark:
            return [cell]
        if '"' in cell:
            found = re.findall(rf'\s*(?:"([^"]*)"|([^{self._mark}]+))', cell)
            return [item for quoted, bare in found if (item := quoted or bare.strip())]
        pieces = cell.split() if self._mark == " " else cell.split(self._mark)
        return [
            item for piece in (self._rejoin(pieces) if self._is_mark_in_labels else pieces) if (item := piece.strip())
        ]

    def _rejoin(self, pieces: list[str]) -> list[str]:
        """`Korea, South` stays whole if it is a known label."""
        items, at = [], 0
        while at < len(pieces):
            sizes = range(min(_LONGEST_LABEL, len(pieces) - at), 1, -1)
            size = next((size for size in sizes if self._mark.join(pieces[at : at + size]).strip() in self._known), 1)
            items.append(self._mark.join(pieces[at : at + size]))
            at += size
        return items


class NameOrList(Exception):
    """The argument is a cell such as `Smith, Jones`, in a column that does not show which it is."""


def split_names(cells: list[str]) -> list[list[str]]:
    """Each cell's people or groups. A comma, a space or an `and` parts them only where the column shows that."""
    filled = {cell for cell in cells if cell not in words.MISSING and cell.casefold() not in _NOBODY}
    mark = next((mark for mark in "\n;|" if any(mark in cell for cell in filled)), "")
    pairs = {
        cell: [part.strip() for part in cell.split(",")]
        for cell in sorted(filled)
        if "," in cell and not is_bracketed(cell)
    }
    if pairs and not mark:
        firsts, others = {each[0] for each in pairs.values()}, {part for each in pairs.values() for part in each[1:]}
        is_listed = firsts & others or filled & (firsts | others) or any(each[2:] for each in pairs.values())
        mark = "," if is_listed or all(re.search(r"\d| ", part) for part in firsts | others) else ""
        parts = [part for each in pairs.values() for part in each]
        if not mark and len(pairs) < len(filled) and len(set(parts)) < len(parts):
            raise NameOrList(next(cell for cell, each in pairs.items() if max(map(parts.count, each)) > 1))
    items = {cell: Splitter(mark)(cell) for cell in filled}
    known = {item for each in items.values() for item in each}

    def parted(item: str) -> list[str]:
        splits = (re.split(r"\s*[/&+]\s*|\s+and\s+", item), item.split())
        return next((parts for parts in splits if parts[1:] and known.issuperset(parts)), [item])

    return [[name for item in items.get(cell, ()) for name in parted(item)] for cell in cells]
