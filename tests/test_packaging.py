"""The package as users install it, outside the checkout."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from rule_support import proximity, read_periods, write_enrollments
from support import EXAMPLE, ROOT, assert_refused, check_run, random_edges, read_result, run, write_dimacs

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")]


# What the checked build and the oldest libraries must pass.
KERNEL_TESTS = ["search/test_rule_kernels.py", "search/test_search_kernels.py", "search/test_set_kernels.py"]
LIBRARY_TESTS = ["reading/test_polygons.py", "reading/test_misreads.py", "report/test_statistics.py"]
TEST_LIBRARIES = ["pytest", "pytest-timeout", "hypothesis", "openpyxl", "geopandas"]


def succeed(*words, **options):
    outcome = run(words, timeout=280, **options)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr


def color_prove_and_timetable(solver, cwd):
    students, small = write_enrollments(cwd / "exams.csv"), write_dimacs(cwd / "g.col", 40, random_edges(40, 0.5))
    timetable = ["--format", "enrollments", "--colors", 20, "--minimize", "proximity", "--max-generations", 2]
    for folder, *arguments in (["out", EXAMPLE, "--stop-at", 31], ["proof", small], ["exams", "exams.csv", *timetable]):
        succeed(*solver, *arguments, "--output", folder, cwd=cwd)
    check_run(cwd / "out", EXAMPLE)
    proven = check_run(cwd / "proof", small)
    assert proven["optimal"] and proven["proof"]["kind"] != "clique"
    value = read_result(cwd / "exams")["objective"]["value"]
    assert value == pytest.approx(proximity(students, read_periods(cwd / "exams")))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """The working tree's files, with nothing built. They build quickly, unoptimized and with bounds checks."""
    (compiler := tmp_path / "quick-cc").write_text('#!/bin/sh\nexec cc "$@" -O0 -g0\n')
    compiler.chmod(0o755)
    monkeypatch.setenv("CC", str(compiler))
    monkeypatch.setenv("HPGA_MPI_BOUNDS_CHECKS", "1")
    for name in run(["git", "ls-files", "--cached", "--others", "--exclude-standard"], cwd=ROOT).stdout.splitlines():
        if (ROOT / name).exists():
            (tmp_path / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "checkout" / name)
    return tmp_path / "checkout"


def pin_lowest_versions(path):
    declared = (ROOT / "pyproject.toml").read_text().partition("\ndependencies")[2].partition("\ntest =")[0]
    path.write_text("".join(f"{name}=={version}\n" for name, version in re.findall(r'"([\w-]+)>=([\w.]+)"', declared)))
    return path


def test_from_the_sdist_by_a_git_url_to_a_wheel_that_installs(checkout, tmp_path):
    """One chain, since each build takes a minute."""
    succeed(sys.executable, "-m", "build", "--sdist", "--outdir", tmp_path / "dist", checkout)
    succeed("tar", "-xf", *(tmp_path / "dist").glob("*.tar.gz"), "-C", tmp_path / "dist")
    (source,) = (tmp_path / "dist").glob("*/setup.py")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
        succeed("git", *words, cwd=source.parent)
    tools = tmp_path / "venv/bin"
    succeed(sys.executable, "-m", "venv", "--without-pip", tools.parent)
    pip = [sys.executable, "-m", "pip", "--python", tools / "python"]
    assert_refused(run([tools / "python", "-m", "hpga_mpi", EXAMPLE], cwd=checkout), "pip install", status=3)
    succeed(*pip, "wheel", "--no-deps", f"git+file://localhost{source.parent}", cwd=tmp_path / "dist")
    repair = [sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", "many", *(tmp_path / "dist").glob("*.whl")]
    succeed(*repair, cwd=tmp_path, env={"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"})
    (wheel,) = (tmp_path / "many").glob("*manylinux*.whl")
    install = [*pip, "install", "--no-compile", "--prefer-binary"]
    # A later Python has no builds of the oldest libraries.
    install += ["--constraint", pin_lowest_versions(tmp_path / "lowest.txt")] * (sys.version_info < (3, 12))
    succeed(*install, f"{wheel}[mpich]")
    color_prove_and_timetable([tools / "mpirun", "-n", 2, tools / "hpga-mpi"], cwd=tmp_path)
    assert check_run(tmp_path / "out", EXAMPLE)["layout"]["ranks"] == 2
    assert_refused(run([tools / "hpga-mpi", "report", tmp_path / "out"]), ".[report]", status=3)
    # In the checkout's root its sources shadow the installed package.
    succeed(tools / "python", "-m", "hpga_mpi", "configs/run.yaml", "--stop-at", 31, cwd=checkout)

    succeed(*install, f"{wheel}[report,maps]", *TEST_LIBRARIES)
    succeed(tools / "hpga-mpi", "report", "exams", cwd=tmp_path)
    shutil.rmtree(checkout / "hpga_mpi")
    tests = [f"tests/{name}" for name in KERNEL_TESTS + LIBRARY_TESTS]
    succeed(tools / "pytest", "-q", "--hypothesis-profile=quick", *tests, cwd=checkout)
