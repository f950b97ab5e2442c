"""The table for a paper: a row for each graph, and the variants side by side. Its LaTeX needs no package."""

import re
import unicodedata

from hpga_mpi.experiments.table import StudyInfo
from hpga_mpi.report.comparing import BY_TIME, Comparison
from hpga_mpi.report.estimates import show
from hpga_mpi.report.summary import Case

BETTER, WORSE = r"$^{*}$", r"$^{\dagger}$"
LEGEND = (
    "Medians. Hits are the runs that reached the target. * marks a figure that is significantly better than another "
    "in its row, and a dagger one that is significantly worse. A dash stands where most runs gave no figure."
)
_BEST_KNOWN = re.compile(r"(?i)best.*|.*known|bks|chi|chromatic.*|optimum|record")
_ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")  # Those that every font has.
_LATEX = {
    **{mark: rf"\{mark}" for mark in "{}$&#%_"},
    **{mark: f"{{{mark}}}" for mark in "-[]*`'"},  # These would join into other marks, or belong to the row before.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "\u00df": r"\ss{}",
}


def as_latex(study: StudyInfo, cases: list[Case], comparisons: list[Comparison]) -> str:
    rows: dict[tuple[str, int], dict[str, Case]] = {}
    for case in cases:
        rows.setdefault((case.runs[0].graph, case.runs[0].ranks), {})[case.runs[0].variant] = case
    figures: dict[str, dict[str, None]] = {}  # The columns of each variant.
    for case in cases:
        figures.setdefault(case.runs[0].variant, {}).update(dict.fromkeys(_figures(case, [])))
    lines = [_leading_cells(study, list(row.values())) for row in rows.values()]
    leading = [name for name in lines[0] if any(line[name] for line in lines)]
    if len({ranks for _, ranks in rows}) == 1:
        leading.remove("Ranks")
    spans = (rf"\multicolumn{{{len(own)}}}{{c}}{{{escape_latex(variant)}}}" for variant, own in figures.items())
    header = [[*[""] * len(leading), *spans], [*leading, *(name for own in figures.values() for name in own)]]
    body = []
    for line, row in zip(lines, rows.values(), strict=True):
        own_cells = {variant: _figures(case, comparisons) for variant, case in row.items()}
        cells = (own_cells.get(variant, {}).get(name) for variant, own in figures.items() for name in own)
        body.append([cell or "--" for cell in (*(escape_latex(line[name]) for name in leading), *cells)])
    top, bottom = ([" & ".join(cells) + r" \\" for cells in part] for part in (header, body))
    comments = [f"% {escape_latex(text)}" for text in (study.name, LEGEND) if text]
    begin = rf"\begin{{tabular}}{{l{'r' * (len(header[1]) - 1)}}}"
    return "\n".join([*comments, begin, r"\hline", *top, r"\hline", *bottom, r"\hline", r"\end{tabular}", ""])


def _leading_cells(study: StudyInfo, row: list[Case]) -> dict[str, str]:
    first, targets = row[0].runs[0], sorted({target for case in row if (target := case.runs[0].target)})
    known = (cell for name, cell in study.graphs.get(first.graph, {}).items() if _BEST_KNOWN.fullmatch(name))
    return {
        "Graph": first.graph,
        "Ranks": str(first.ranks),
        "Best known": next(known, ""),
        "Target": "/".join(map(str, targets)),
    }


def _figures(case: Case, comparisons: list[Comparison]) -> dict[str, str]:
    run = case.runs[0]

    def marked(text: str, *, by_time: bool) -> str:
        own = (each for each in comparisons if (each.first.graph, each.first.ranks) == (run.graph, run.ranks))
        rankings = [each.ranking for each in own if each.ranking and (each.measure == BY_TIME) == by_time]
        marks = (mark for at, mark in enumerate((BETTER, WORSE)) if any(each[at] == run.variant for each in rankings))
        return (text or "--") + "".join(marks)

    figures = {"Cost" if run.objective else "Colors": marked(show(case.quality.value, ".10g"), by_time=False)}
    if case.successes is not None:
        figures |= {
            "Hits": f"{case.successes}/{len(case.runs)}",
            "Seconds": marked(show(case.seconds.value, ".2f"), by_time=True),
        }
    return figures


def escape_latex(text: object) -> str:
    """A letter that LaTeX's own fonts lack is written as its number."""

    def spell(letter: re.Match[str]) -> str:
        is_known = letter[0] < "\u0180" and _ACCENTED.fullmatch(unicodedata.normalize("NFD", letter[0]))
        return letter[0] if is_known else f"U+{ord(letter[0]):04X}"

    return re.sub(r"[^ -~]", spell, re.sub(r"[\s\x00-\x1f\x7f]", " ", str(text)).translate(str.maketrans(_LATEX)))
