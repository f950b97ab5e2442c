"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import sys

import pytest
from support import ROOT, read_result, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


def test_the_timetable_example(cli, tmp_path):
    shutil.copytree(ROOT / "configs/exams", tmp_path, dirs_exist_ok=True)
    for line in blocks("rules.md", "sh")[0].splitlines():
        assert cli(*shlex.split(line)[1:]).returncode == 0
    result = read_result(tmp_path / "timetable")
    assert read_result(tmp_path / "fewest")["num_colors"] < 20
    assert (result["graph"]["vertices"], result["timetable"]["students"]) == (60, 1200)
    assert "Algebra 1A,0" in (tmp_path / "timetable/coloring.csv").read_text()


def test_the_jacobian_example():
    assert run([sys.executable, "-c", *blocks("rules.md", "python")], timeout=60).stdout == "(1000, 3)\n"


def test_the_python_examples():
    program = "".join(blocks("python.md", "python")) + "print(result.num_colors)"
    outcome = run([sys.executable, "-c", program], timeout=60)
    assert outcome.returncode == 0, outcome.stderr
    assert outcome.stdout.splitlines()[-1] == "6"
