"""The report's pages in a real browser."""

import os
import shutil

import pytest
from support import assert_refused, random_edges

from hpga_mpi import color

HOSTILE = "<img src=x onerror=document.title='ran'> $\\frac{$ &amp;"


@pytest.fixture(scope="module")
def browser():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("chromium and chromedriver are not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless no-first-run disable-gpu disable-quic disable-sync"
    flags += " disable-background-networking disable-component-update"
    for flag in [*flags.split(), *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def open_alone(browser, cli, folder):
    """Return the page's text and its plots' names, as a copy with no file beside it shows them."""
    outcome = cli("report", folder)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    browser.get(shutil.copy(folder / "report.html", folder.parent / "alone.html").as_uri())
    images = browser.execute_script("return [...document.images].map(image => [image.alt, image.naturalWidth])")
    assert all(width > 500 for _, width in images) and browser.title != "ran"
    assert len(list(folder.glob("plots/*.pdf"))) == len(list(folder.glob("plots/*.png"))) == len(images)
    return browser.execute_script("return document.body.innerText"), {name for name, _ in images}


@pytest.mark.slow
def test_a_runs_page(browser, cli, tmp_path):
    edges = [(u, v) for u, v in random_edges(50, 0.5) if u] + [(HOSTILE, v) for v in range(1, 50)]
    color(edges, output=tmp_path / "out", seed=1, max_generations=40)
    text, plots = open_alone(browser, cli, tmp_path / "out")
    assert HOSTILE in text
    assert plots == {"Colors against time", "Which island worked on which k", "Time by method",
                     "Sizes of the color classes", "The colored graph"}  # fmt: skip


@pytest.mark.slow
def test_an_experiments_page(browser, cli, tmp_path):
    (tmp_path / "broken.col").write_text("p edge")
    crowd = os.cpu_count() + 1
    (tmp_path / "e.yaml").write_text(f"""
title: |-
  {HOSTILE}
config: {{max_generations: 5}}
studies:
- name: sweep
  graphs: [{{generate: flat, vertices: 60, colors: 3, density: [0.05, 0.15, 0.5]}}, broken.col]
  config: {{preset: paper, start: none, colors: 3}}
  variants: {{"_$x^$ <b>": {{}}}}
- name: scaling
  graphs: [{{generate: queen, size: 6}}]
  ranks: [1, {crowd}]
- name: starts
  graphs: [{{generate: queen, size: 6}}]
  config: {{max_generations: 0}}
""")
    assert cli("bench", "e.yaml", "--output", "out").returncode == 1
    text, plots = open_alone(browser, cli, tmp_path / "out")
    assert all(phrase in text for phrase in (HOSTILE, "_$x^$ <b>", f"{crowd} (oversubscribed)", "1 of them failed"))
    assert "It shows 3 of 4 runs" in text
    assert plots == {
        "Time to target",
        "Convergence",
        "Colors against time",
        "Across the phase transition",
        "Speedup",
        "Efficiency",
        "Where the time went",
        "First colorings",
    }


def test_a_folder_without_results_is_refused(cli):
    assert_refused(cli("report", "."), "result.json or runs.csv")
