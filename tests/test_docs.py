"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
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


def test_the_enrollment_example(cli, tmp_path):
    for name, text in zip(("enrollments.csv", "fixed.csv"), blocks("usage.md", "csv"), strict=True):
        (tmp_path / name).write_text(text)
    for line in blocks("usage.md", "sh")[0].splitlines():
        assert cli(*shlex.split(line)[1:]).returncode == 0
    result = read_result(tmp_path / "periods")
    assert result["num_colors"] == 3 and sorted(result["clique"]) == ["Algebra", "Biology", "Chemistry"]
    assert "Drama,2" in (tmp_path / "periods/coloring.csv").read_text()


def test_the_python_examples():
    program = "".join(blocks("python.md", "python")) + "print(result.num_colors)"
    outcome = run([sys.executable, "-c", program], timeout=60)
    assert outcome.returncode == 0, outcome.stderr
    assert outcome.stdout.splitlines()[-1] == "6"
