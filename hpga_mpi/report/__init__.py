"""One self-contained report.html for a run or an experiment. Needs the `report` extra."""

from pathlib import Path

from hpga_mpi.common.errors import InputError
from hpga_mpi.experiments.table import RUNS, holds_runs
from hpga_mpi.report.page import write_page
from hpga_mpi.report.plots import plot_style
from hpga_mpi.store.run_files import RESULT


def write_report(folder: Path) -> Path:
    if holds_runs(folder):  # Only an experiment needs SciPy's statistics, which are slow to import.
        from hpga_mpi.report.experiment import describe
    elif (folder / RESULT).is_file():
        from hpga_mpi.report.run import describe
    else:
        raise InputError(f"{folder} has no {RESULT} or {RUNS}. Name the --output folder of a run or an experiment.")
    with plot_style():
        return write_page(folder, describe(folder))
