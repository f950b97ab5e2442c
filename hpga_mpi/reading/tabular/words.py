"""What headings, and the look of cells, say about a column."""

import re
from collections.abc import Collection

MISSING = frozenset(["NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "none", "NULL", "null", "\\N", "-", "?"])
MISSING |= {"#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}  # A spreadsheet's errors.

_NUMBER = re.compile(r"(?i)[+-]?(\d[\d.,]*|\.\d+)(e[+-]?\d+)?|nan|-?inf")
_FIRST_END = {"1", "a", "i", "u", "x", "source", "src", "from", "start", "origin", "orig", "tail", "left", "first"}
_FIRST_END |= {"focal", "parent", "sender"}
_SECOND_END = {"2", "b", "j", "v", "y", "target", "tgt", "dst", "dest", "destination", "to", "end", "head", "right"}
_SECOND_END |= {"second", "other", "child", "receiver"}
NEIGHBOR = r"(neigh|nbr|adj|border|touch|conflict|clash|friend|link|connect)\w*"
_MEASURE = re.compile(
    r"(weight|count|total|shared|common|score|cost|distance|dist|length|duration|size|seat|credit|grade|mark|value"
    r"|rating|date|time|timestamp|year|term|semester|level|type|status|lat|lon|lng|latitude|longitude)s?"
)
_CODE = {"id", "code", "key", "type", "group", "centre", "center"}
_HARMLESS = re.compile(r"credits?|ects|cp|year|semester|term|level|floor|order|index|[kmg]?hz|lat|lon|[xyz]|phone|zip")


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading[:200].casefold())


def words_in(heading: str) -> list[str]:
    """It is split at spaces, signs, digits and capitals."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).casefold())


def stem(text: str) -> str:
    """`exam` from `Exam 3` or `Exam C`."""
    return re.sub(r"(\d+|(?<=\w\w)[ _][A-Za-z])$", "", text[:200]).strip(" _").casefold()


def is_number(cell: str) -> bool:
    return cell.isdigit() or bool(_NUMBER.fullmatch(cell))


def are_numbers(cells: Collection[str]) -> bool:
    return all(is_number(cell) or cell in MISSING for cell in cells)


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def count_rows(cells: list[str]) -> bool:
    """Whether they count up from 0 or 1."""
    first = int(cells[:1] == ["1"])
    return len(cells) > 1 and cells == list(map(str, range(first, first + len(cells))))


def is_measure(heading: str) -> bool:
    """Whether it describes a row, and so heads no labels."""
    return any(map(_MEASURE.fullmatch, words_in(heading)))


def is_code(heading: str) -> bool:
    """Whether numbers below it only name things."""
    return not _CODE.isdisjoint(words_in(heading))


def is_harmless(heading: str) -> bool:
    """Whether numbers below it plainly are no part of a coloring problem."""
    words = words_in(heading)
    return is_code(heading) or any(map(_HARMLESS.fullmatch, words)) or plain(heading) in ("no", "nr", "number")


def is_index_name(heading: str) -> bool:
    return plain(heading) in ("", "unnamed0", "index", "row", "rowid", "objectid", "oid", "fid", "edge", "edgeid")


def are_two_ends(first: str, second: str) -> bool:
    """Headings such as `gene1` and `gene2`, `src_name` and `nbr_name`, or `region` and `neighbor`."""
    one, other = words_in(first), words_in(second)
    if not one or not other or one == other or is_measure(first) or is_measure(second):
        return False
    rest = [word for word in other if not re.fullmatch(NEIGHBOR, word)]
    if rest != other and not re.search(NEIGHBOR, " ".join(one)):
        return all(word in (*one, "with", "to", "of") for word in rest)
    return [word for word in one if word not in _FIRST_END] == [word for word in other if word not in _SECOND_END]
