"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Collection

_WHOLE = re.compile(r"(?i)\+?[0-9]{1,18}(\.[0-9]*|,0*)?(e\+?[0-9]{1,2})?")
_FULL_WIDTH = {0xFF10 + digit: str(digit) for digit in range(10)}  # As East Asian keyboards type them.
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(([.,' \u00a0\u202f])[0-9]{3})(\2[0-9]{3})*")


def whole_number(cell: str, *, has_thousands: bool = True) -> int | None:
    """3 may be `3.0`, `3,00` or `3E+00`, and 1200 may be `1,200` or `1.200`."""
    cell = cell.translate(_FULL_WIDTH)
    if has_thousands and _THOUSANDS.fullmatch(cell):
        return int(re.sub(r"\D", "", cell))
    value = float(cell.replace(",", ".")) if _WHOLE.fullmatch(cell) else None
    return int(value) if value is not None and value.is_integer() else None


def amount(cell: str, decimal_mark: str = ".") -> float | None:
    """A finite number from 0 up, with a point or a comma before its decimals. The mark settles `1,200` and `1.200`."""
    cell = cell.translate(_FULL_WIDTH)
    if (grouped := _THOUSANDS.fullmatch(cell)) and (grouped[2] != decimal_mark or grouped[3]):
        return float(re.sub(r"\D", "", cell))
    is_number = re.fullmatch(r"(?i)\+?([0-9]{1,18}([.,][0-9]*)?|\.[0-9]+)(e[+-]?[0-9]{1,2})?", cell)
    return float(cell.replace(",", ".")) if is_number else None


def find_decimal_mark(cells: Collection[str]) -> tuple[str, str | None]:
    """The mark before a column's decimals, and a cell such as `1,200` whose reading rests on a guess."""
    doubtful = {cell for cell in cells if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell)}
    shown = {found[1] for cell in cells if cell not in doubtful and (found := re.fullmatch(r"\d*([.,])\d+", cell))}
    if shown == {","}:
        return ",", min(doubtful, default=None)
    # A program writes 1.125, but not 1.120.
    guessed = (cell for cell in doubtful if "," in cell or (cell.endswith("0") and shown != {"."}))
    return ".", min(guessed, default=None)


def minutes(cell: str) -> int | None:
    """A duration: `90`, `1:30`, `01:30:00`, `1h30`, `2 h` or `90 min`."""
    text = cell.translate(_FULL_WIDTH).lower().replace(" ", "")
    if clock := re.fullmatch(r"([0-9]{1,3}):([0-5][0-9])(:00)?", text):
        return 60 * int(clock[1]) + int(clock[2])
    if not (
        units := re.fullmatch(
            r"(?:([0-9]{1,3}(?:[.,][0-9]+)?)h(?:rs?|ours?)?)?(?:([0-9]{1,6})(?:m|mins?|minutes?)?)?", text
        )
    ):
        return whole_number(text)
    return round(60 * float((units[1] or "0").replace(",", "."))) + int(units[2] or 0) if text else None


def time_of_day(cell: str) -> int | None:
    """Minutes after midnight, from `9:00`, `09:00:00`, `9.30`, `9h30` or `2 pm`, perhaps after a date."""
    pattern = r"(?:[0-9-]{10}[ t])?([0-9]{1,2})(?:[:.h]([0-5][0-9])?(?::[0-5][0-9])?)? ?(?:([ap])\.?m\.?)?"
    if not (clock := re.fullmatch(pattern, cell.translate(_FULL_WIDTH).lower())) or int(clock[1]) > (
        12 if clock[3] else 24
    ):
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    return 60 * hour + int(clock[2] or 0)
