"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, run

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


def without_times(text):
    return re.sub(r"\d+\.\d+ s", "some seconds", text)


@pytest.mark.parametrize(
    ("page", "heading", "folder"),
    [
        ("tutorial.md", "# Tutorial", "graphs"),
        ("guides.md", "## An exam timetable", "campus"),
        ("guides.md", "## Frequencies", "radio"),
        ("guides.md", "## A map", "map"),
        ("guides.md", "## A cluster run", ""),
    ],
)
def test_commands_print_what_the_manual_shows(tmp_path, page, heading, folder):
    shutil.copytree(ROOT / "configs" / folder, tmp_path, dirs_exist_ok=True)
    section = (ROOT / "docs" / page).read_text().partition(heading)[2].partition(f"\n{heading.split()[0]} ")[0]
    steps = "".join(re.findall(r"```console\n(.*?)```", section, re.DOTALL)).split("$ ")[1:]
    assert steps
    for line, *shown in map(str.splitlines, steps):
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        outcome = run(["sh", "-c", line], cwd=tmp_path, env={"PATH": path})
        assert outcome.returncode == 0, outcome.stderr
        assert all(without_times(each) in without_times(outcome.stdout) for each in shown), outcome.stdout


def test_the_guides_python_examples():
    outcome = run([sys.executable, "-c", "".join(blocks("guides.md", "python"))], timeout=60)
    assert outcome.stdout.split()[:6] == ["3", "True", "4", "True", "3", "2"], outcome.stderr


def test_the_python_examples():
    program = "".join(blocks("python.md", "python")) + "print(result.num_colors)"
    outcome = run([sys.executable, "-c", program], timeout=60)
    assert outcome.returncode == 0, outcome.stderr
    assert outcome.stdout.splitlines()[-1] == "6"
