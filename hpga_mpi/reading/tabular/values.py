"""One parser for each type of cell. Each gives None for a cell that is not of its type."""

import calendar
import re
import unicodedata
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import datetime

from hpga_mpi.reading.tabular import lists, words

LONGEST_RANGE = 100_000  # Of colors in one cell.
MOST_HOURS = 12  # A bare duration up to this could be hours as well as minutes.

_FLAGS = dict.fromkeys(["", "-", ".", "0", "na", "nan", "inf", "false", "no", "n"], 0)
_FLAGS |= dict.fromkeys(["1", "x", "true", "yes", "y", "*", "\u2713", "\u2714", "\u221a", "\u00d7", "\u2022"], 1)
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' \u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"(?i)\+?(\d{1,18}([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,2})?", re.ASCII)
_CLOCK = r"(\d{1,2})(?:[:.h]?([0-5]\d)(?::[0-5]\d(?:\.0+)?)?)? ?(?:([ap])\.?m\.?|h|uhr)?"
_MOMENT = re.compile(rf"(?i)(?:(.+?)[ ,t]+)??{_CLOCK}(?: ?(?:[-\u2013\u2014]|to|until) ?{_CLOCK}|z|\+\d\d:\d\d)?")
_DATES = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%d %b", "%d %B", "%b %d")
_DAY_FIRST, _MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")
_WEEKDAYS = {name.lower()[:size]: at for at, name in enumerate(calendar.day_name) for size in range(2, 10)}


class Unclear(Exception):
    """A cell that its column does not settle. The arguments are the cell, and what it could mean."""


def flag(cell: str) -> int | None:
    return _FLAGS.get(cell.lower())


def entry(cell: str) -> float | None:
    """A cell of a matrix: a mark, or a number of either sign."""
    return mark if (mark := flag(cell)) is not None else signed_number(cell)


def number(cell: str, *, has_thousands: bool = False) -> float | None:
    """From 0 up. `has_thousands` says whether `1,200` and `1.200` are 1200."""
    cell = unicodedata.normalize("NFKC", cell).strip("$\u00a3\u20ac ")
    if (grouped := _GROUPED.fullmatch(cell)) and (has_thousands or not _DOUBTFUL.fullmatch(cell)):
        return float(re.sub(r"\D", "", grouped[1]) + "." + (grouped[3] or ""))
    return float(cell.replace(",", ".")) if _DECIMAL.fullmatch(cell) else None


def signed_number(cell: str) -> float | None:
    is_negative = cell[:1] in ("-", "\u2212")
    size = number(cell[1:] if is_negative else cell)
    return -size if is_negative and size else size


def has_thousands(cells: Collection[str], *, are_whole: bool = False) -> bool:
    """Whether this column's `1,200` or `1.200` is 1200. Raises `Unclear`."""
    doubtful = sorted(filter(_DOUBTFUL.fullmatch, cells))
    if not doubtful:
        return False
    others = [cell for cell in cells if cell and not _DOUBTFUL.fullmatch(cell)]
    decimal_marks = {found[1] for cell in others if (found := re.fullmatch(r"\d*([.,])\d+", cell))}
    if decimal_marks:
        return doubtful[0][-4] not in decimal_marks
    if are_whole and (others or not all(cell.endswith("000") for cell in doubtful)):
        return True
    # A program that writes 40 also writes 1.125, but not 1.120.
    if not are_whole and any(cell[-4] == "." and cell[-1] != "0" for cell in doubtful):
        return False
    if others and any(cell.endswith("0") for cell in doubtful):
        return True
    meanings = (f"{number(doubtful[0], has_thousands=each):g}" for each in (False, True))
    raise Unclear(doubtful[0], f"{' or '.join(meanings)}. Write the column's numbers without that mark")


def minutes(cell: str, *, are_hours: bool = False) -> int | None:
    """A duration: `90`, `1:30`, `01:30:00`, `1h30`, `1.5 hours` or `90 min`."""
    text = unicodedata.normalize("NFKC", cell).lower().replace(" ", "").removeprefix("0days").removeprefix("pt")
    if clock := re.fullmatch(r"([0-9]{1,3}):([0-5][0-9])(:00)?(h|hrs?)?", text):
        return 60 * int(clock[1]) + int(clock[2])
    if (bare := number(text)) is not None:
        return round(60 * bare) if are_hours else int(bare) if bare.is_integer() else None
    units = re.fullmatch(r"(?:([0-9]{1,3}(?:[.,][0-9]+)?)h(?:rs?|ours?)?)?(?:([0-9]{1,6})(?:m|mins?|minutes?)?)?", text)
    return round(60 * (number(units[1] or "0") or 0)) + int(units[2] or 0) if units and text else None


def are_hours(cells: Collection[str], heading: str) -> bool:
    """Whether the bare numbers in a column of durations are. Raises `Unclear`."""
    units = set(words.words_in(heading))
    if units & {"h", "hr", "hrs", "hour", "hours"} or units & {"min", "mins", "minutes"}:
        return not units & {"min", "mins", "minutes"}
    bare = {cell: size for cell in cells if (size := number(cell))}
    if bare and max(bare.values()) <= MOST_HOURS:
        raise Unclear(
            min(bare),
            "minutes or hours. Say which in its heading, or with --field TABLE.hours=COLUMN",
        )
    return False


def split_moment(cell: str) -> tuple[str, int, int] | None:
    """The day, the start and the end in `2 pm`, `9:00-12:00` or `2027-01-11 9.30`. A missing end is -1."""
    if not (found := _MOMENT.fullmatch(unicodedata.normalize("NFKC", cell))):
        return None
    day, start, end = found[1] or "", _clock(*found.group(2, 3, 4)), _clock(*found.group(5, 6, 7))
    if found[7] and not found[4] and _clock(found[2], found[3], found[7]) < end:  # As in `2-4 pm`.
        start = _clock(found[2], found[3], found[7])
    is_a_day = not day or is_date(day) or words.plain(day) in _WEEKDAYS
    return (day, start, end) if is_a_day and max(start, end) <= 24 * 60 else None


def _clock(hour: str | None, minute: str | None, half: str | None) -> int:
    if hour is None:
        return -1
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half and int(hour) <= 12 else int(hour)
    return 60 * hours + int(minute or 0)


def date(cell: str, *, is_month_first: bool = False) -> datetime | None:
    pieces = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[ t]00:00(:00)?$", "", cell.lower()))
    text = " ".join(piece for piece in pieces if piece not in _WEEKDAYS)
    for form in (*(_MONTH_FIRST if is_month_first else _DAY_FIRST), *_DATES) if 5 <= len(text) <= 20 else ():
        with suppress(ValueError):
            return datetime.strptime(text, form) if text.count(" ") or len(text) == len("20270111") else None
    return None


def is_date(cell: str) -> bool:
    return bool(date(cell) or date(cell, is_month_first=True))


def dates(cells: Sequence[str]) -> list[datetime | None]:
    """The day comes before the month, unless some cell shows otherwise."""
    is_month_first = any(date(cell, is_month_first=True) and not date(cell) for cell in set(cells))
    known = {cell: date(cell, is_month_first=is_month_first) for cell in set(cells)}
    return [known[cell] for cell in cells]


def days(cells: Sequence[str]) -> list[str]:
    """Each cell as the first that means the same day is written."""
    first: dict[object, str] = {}
    weekdays = (_WEEKDAYS.get(words.plain(cell), words.plain(cell)) for cell in cells)
    return [
        first.setdefault(day or other, cell) for cell, day, other in zip(cells, dates(cells), weekdays, strict=True)
    ]


def periods_of(item: str, palette_days: Sequence[str]) -> list[int]:
    """The colors on a day. A weekday stands for each of its dates."""
    if not palette_days or not words.plain(item):
        return []
    *known, day = days([*palette_days, item])
    weekday, dated = _WEEKDAYS.get(words.plain(item)), dates(palette_days)
    weekdays = [
        each.weekday() if each else _WEEKDAYS.get(words.plain(cell.partition(",")[0]), -1)
        for cell, each in zip(palette_days, dated, strict=True)
    ]
    return [at for at, each in enumerate(known) if each == day or weekdays[at] == weekday]


class Names:
    """The palette's colors, or other choices. A color may also be its number, unless some name is a number.

    A day is found as -2 or less. `periods` then has its colors under that number.
    """

    def __init__(self, names: Sequence[str], limit: int = 0, days: Sequence[str] = ()) -> None:
        self._days, self.periods = days, dict[int, list[int]]()
        self._positions = {" ".join(name.casefold().split()): at for at, name in enumerate(names)}
        self.limit = 0 if any(map(words.is_number, names)) else limit  # Of the numbers that it takes.

    def find(self, item: str) -> int | None:
        if (position := self._positions.get(" ".join(item.casefold().split()))) is not None:
            return position
        given = number(item)
        if (given is None or given >= self.limit) and (periods := periods_of(item, self._days)):
            self.periods[code := -2 - len(self.periods)] = periods
            return self._positions.setdefault(" ".join(item.casefold().split()), code)
        if given is None or not given.is_integer():
            return None
        return int(given) if given < self.limit else self._positions.get(str(int(given)))

    def split(self, cell: str) -> list[str]:
        """The items of a cell that may hold several, and ranges such as `0-23`."""
        if lists.JOINER in cell or not cell or (self.find(cell) is not None and not cell.endswith(",0")):
            return [item for item in cell.split(lists.JOINER) if item]
        if (self._positions or self._days) and not all(map(words.is_count, re.split(r"[\s,;|-]+", cell))):
            # A name may hold the mark, so one that is whole between the spaces comes first.
            splits = [lists.Splitter(mark, self._positions)(cell.casefold()) for mark in (lists.find_mark([cell]), " ")]
            return next((items for items in splits if None not in map(self.find, items)), splits[0])
        return [each for item in re.findall(r"[^\s,;|\[\](){}]+", cell) for each in self._expand(item)]

    def _expand(self, item: str) -> list[str]:
        ends = re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", item)
        if ends and int(ends[1]) <= int(ends[2]) < min(self.limit, int(ends[1]) + LONGEST_RANGE):
            return list(map(str, range(int(ends[1]), int(ends[2]) + 1)))
        return [item]
