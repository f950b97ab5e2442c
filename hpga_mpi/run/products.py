"""From a matrix's coloring to the directions to multiply it with, and from the products back to the matrix."""

from typing import Any

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.graph import Pattern
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.problem.recovery import is_alone


class Products:
    """`sides` has the colors of the columns, of the rows, or of both. Each side's are numbered from 0."""

    def __init__(self, pattern: Pattern | None, colors: Ints) -> None:
        if pattern is None or not pattern.variant:
            raise InputError("only a coloring of the variant columns, rows, star or bicoloring has directions.")
        if len(colors) != {"bicoloring": sum(pattern.shape), "rows": pattern.shape[0]}.get(
            pattern.variant, pattern.shape[1]
        ):
            raise InputError("this result does not give each row or column one color, so it has no directions.")
        self._pattern, self._sides = pattern, {"rows" if pattern.variant == "rows" else "columns": colors}
        if pattern.variant == "bicoloring":
            by_side = {"columns": colors[pattern.shape[0] :], "rows": colors[: pattern.shape[0]]}
            self._sides = {
                side: np.where(own < 0, -1, np.searchsorted(np.unique(own[own >= 0]), own)).astype(np.int32)
                for side, own in by_side.items()
            }

    def directions(self) -> Any:
        matrices = tuple(map(_indicator, self._sides.values()))
        return matrices if matrices[1:] else matrices[0]

    def recover(self, products: tuple[Any, ...]) -> Any:
        (height, width), entries = self._pattern.shape, self._pattern.all_entries()
        if len(products) != len(self._sides):
            raise InputError(
                f"recover takes the product with the directions of the {' and that of the '.join(self._sides)}."
            )
        ways = []  # Each a product with a column for each color, and each entry's row and column in it.
        for (side, colors), product in zip(self._sides.items(), products, strict=True):
            product = product.tocsr() if hasattr(product, "tocsr") else np.asarray(product)
            shape = (height, count_colors(colors)) if side == "columns" else (count_colors(colors), width)
            if product.shape != shape:
                raise InputError(f"the product for the {side} is {product.shape}, and should be {shape}.")
            places, others = entries.T if side == "columns" else entries.T[::-1]
            ways.append((product if side == "columns" else product.T, places, colors[others]))
        if self._pattern.variant == "star":
            ways.append((ways[0][0], entries[:, 1], self._sides["columns"][entries[:, 0]]))
        values = np.zeros(len(entries), np.result_type(*(way[0].dtype for way in ways)))
        is_read = np.zeros(len(entries), np.bool_)
        for product, places, colors in ways:
            if (now := is_alone(places, colors) & ~is_read).any():
                values[now], is_read = np.asarray(product[places[now], colors[now]]).ravel(), is_read | now
        if not is_read.all():
            raise InputError("this coloring has clashes, so some entries cannot be read.")
        return _sparse().csr_array((values, tuple(entries.T)), shape=(height, width))


def _indicator(colors: Ints) -> Any:
    colored = np.flatnonzero(colors >= 0)
    shape = len(colors), count_colors(colors)
    return _sparse().csc_array((np.ones(len(colored), np.int64), (colored, colors[colored])), shape=shape)


def _sparse() -> Any:
    try:
        import scipy.sparse
    except ImportError:
        raise InputError("directions and recover need SciPy. Install it with `pip install scipy`.") from None
    return scipy.sparse
