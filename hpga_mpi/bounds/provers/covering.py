"""The linear program that covers the vertices with as few independent sets as it can, in fractions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.problem.adjacency import Flags


class Cover(NamedTuple):
    size: float
    shares: NDArray[np.float64]  # By set.
    prices: NDArray[np.float64]  # By vertex.
    work: int


def cover(sets: Flags) -> Cover | None:
    """By the interior point method without crossover, whose central prices converge in far fewer rounds."""
    from concurrent.futures import ThreadPoolExecutor

    import highspy

    count, n = sets.shape
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = count, n
    program.col_cost_, program.col_lower_, program.col_upper_ = np.ones(count), np.zeros(count), np.full(count, np.inf)
    program.row_lower_, program.row_upper_ = np.ones(n), np.full(n, np.inf)
    members = np.nonzero(sets)[1]
    program.a_matrix_.start_ = [0, *np.cumsum(sets.sum(axis=1)).tolist()]
    program.a_matrix_.index_, program.a_matrix_.value_ = members.tolist(), [1.0] * len(members)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options: dict[str, bool | float | str] = {
        "output_flag": False,
        "solver": "ipm",
        "run_crossover": "off",
        "presolve": "off",
        "threads": 1,
    }
    for name, value in (options | {"ipm_optimality_tolerance": 1e-5, "ipm_iteration_limit": 60}).items():
        highs.setOptionValue(name, value)
    highs.passModel(program)
    # HiGHS fixes its number of threads for the thread that first runs it, which must not be the caller's.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(highs.run).result()
    solution = highs.getSolution()
    shares, prices = np.array(solution.col_value), np.array(solution.row_dual)
    if (len(shares), len(prices)) != (count, n) or not np.isfinite(prices).all() or prices.sum() <= 0:
        return None
    work = 300_000 + highs.getInfo().ipm_iteration_count * (150 * len(members) + 10 * n * n)
    return Cover(float(prices.sum()), shares, prices.clip(0, 1), work)
