"""Cells that hold a list."""

import re
from collections.abc import Collection

JOINER = "\x1f"  # Between the items of a cell that was a list in Python or JSON.
_MARKS = "\n;|,"
_QUOTED_ITEM = r"""'([^']*)'|"([^"]*)"|"""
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
