"""What the names of columns, and the look of their cells, say about them."""

from __future__ import annotations

import re
from collections.abc import Collection

SOURCE = re.compile(r"(source|src|from|start|origin|tail)(node|vertex)?(id)?")
TARGET = re.compile(r"(target|dst|dest|destination|to|end|head)(node|vertex)?(id)?")
COLUMN_NAME = re.compile(
    r"(first|second|other)?(node|vertex|id|exam|course|module|class|student|item|name|event|label|group|person"
    r"|left|right|first|second|clash|clasheswith|conflict|conflictswith|neighbou?r)s?(id|code|no|number|name)?[12ab]?"
)
MISSING = frozenset(["NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "none", "NULL", "null", "\\N", "-", "?"])
MISSING |= {"#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}  # A spreadsheet's errors.
OPERATORS = frozenset(["=", "==", "!=", "<>", "<", ">", "<=", ">=", "\u2260", "\u2264", "\u2265"])
FILLERS = frozenset(["the", "of", "and", "to", "is", "are", "in", "for", "that", "this", "with", "has", "not"])

_ENTRY_MARKS = dict.fromkeys(["", "-", ".", "na", "nan", "inf", "false", "no", "n"], 0.0)
_ENTRY_MARKS |= dict.fromkeys(["x", "true", "yes", "y", "*", "\u2713", "\u2714", "\u221a", "\u00d7", "\u2022"], 1.0)
_NUMBER = re.compile(r"(?i)[+-]?(\d[\d.,]*|\.\d+)(e[+-]?\d+)?|nan|-?inf")
_FIRST_END = {"1", "a", "i", "u", "x", "source", "src", "from", "start", "origin", "orig", "tail", "left", "first"}
_FIRST_END |= {"focal", "parent", "sender"}
_SECOND_END = {"2", "b", "j", "v", "y", "target", "tgt", "dst", "dest", "destination", "to", "end", "head", "right"}
_SECOND_END |= {"second", "other", "child", "receiver"}
_NEIGHBOR = re.compile(r"neighbo|nbr|neigh|adj|border|touch|conflict|clash|friend|link|connect")
_STUDENT = re.compile(
    r"student|pupil|candidate|learner|examinee|attendee|participant|matri[ck]|roll(no|num|$)|reg(no|num|$)|registration"
    r"|enrol|admission|(sid|stu|stuid|usn|prn|netid|emplid)$|alumn|aluno|estudiant|[eé]tudiant|sch[uü]e?ler|studier"
)
_EXAM = re.compile(
    r"exam(?!inee|iner)|course|modul|subj|paper|class(?!room)|unit|section|crn$|test|assessment|event|kurs|klausur"
    r"|pr[uü]e?fung|fach$|curso|asignatura|mat[eé]ria|disciplina|cours$|mati[eè]re"
)
_MEASURE = re.compile(
    r"(weight|count|num|total|shared|common|score|cost|distance|dist|length|duration|size|seat|credit|grade|mark|value"
    r"|rating|date|time|timestamp|year|term|semester|level|type|status|lat|lon|lng|latitude|longitude)s?"
)
_IDENTIFIER = {"id", "no", "nr", "number", "code", "key"}
_HEADER_WORDS = _IDENTIFIER | {"name", "title", "label", "index", "node", "vertex", "source", "target", "from", "to"}


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def words_in(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower())


def is_number(cell: str) -> bool:
    return cell.isdigit() or bool(_NUMBER.fullmatch(cell))


def entry_value(cell: str) -> float | None:
    """What a cell of a matrix stands for: a number, or a mark."""
    if (mark := _ENTRY_MARKS.get(cell.lower())) is not None:
        return mark
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def is_word(cell: str) -> bool:
    return len(bare := cell.strip(".,;:!?()'")) > 1 and bare.isalpha()


def are_numbers(cells: Collection[str]) -> bool:
    return all(is_number(cell) or cell in MISSING for cell in cells)


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def is_measure(name: str) -> bool:
    """A name for something that describes a row, and is no label."""
    words = words_in(name)
    return any(_MEASURE.fullmatch(word) for word in (words[:-1] if words[1:] and words[-1] == "num" else words))


def _mentions(pattern: re.Pattern[str], name: str) -> bool:
    return any(map(pattern.match, words_in(name))) and not is_measure(name)


def is_student(name: str) -> bool:
    return _mentions(_STUDENT, name) and words_in(name)[-1] != "students"


def names_students(name: str) -> bool:
    return _mentions(_STUDENT, name)


def is_exam(name: str) -> bool:
    return _mentions(_EXAM, name) and not is_student(name)


def is_neighbor(name: str) -> bool:
    return _mentions(_NEIGHBOR, name)


def is_plural(name: str) -> bool:
    words = words_in(name)
    return "list" in words or (bool(words) and words[-1].endswith("s") and not words[-1].endswith("ss"))


def is_identifier(name: str) -> bool:
    return not _IDENTIFIER.isdisjoint(words_in(name)) or plain(name).endswith(("id", "code", "number"))


def is_index_name(name: str) -> bool:
    return plain(name) in ("", "unnamed0", "index", "row", "rowid", "objectid", "oid", "fid", "edge", "edgeid")


def is_header_word(name: str) -> bool:
    has_word = not _HEADER_WORDS.isdisjoint(words_in(name)) or COLUMN_NAME.fullmatch(plain(name))
    return bool(has_word) or is_student(name) or is_exam(name) or is_neighbor(name) or is_measure(name)


def stem(name: str) -> str:
    """`exam` from `Exam 3`."""
    return "".join(word for word in words_in(name) if not word.isdigit())


def are_two_ends(first: str, second: str) -> bool:
    """Names such as `gene1` and `gene2`, `src_name` and `nbr_name`, or `region` and `neighbor`."""
    if not first or not second or is_measure(first) or is_measure(second):
        return False
    one, other = words_in(first), words_in(second)
    if is_neighbor(second) and not is_neighbor(first):
        return all(word in one or word in ("with", "to", "of") or _NEIGHBOR.match(word) for word in other)
    if (one and other) and not (_FIRST_END.isdisjoint(one) and _SECOND_END.isdisjoint(other)):
        is_same = [word for word in one if word not in _FIRST_END] == [
            word for word in other if word not in _SECOND_END
        ]
        return is_same and one != other
    return False
