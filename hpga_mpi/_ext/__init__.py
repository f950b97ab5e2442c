"""The compiled kernels, built from ext/."""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES


def _is_built(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, "cpu" + suffix)) for suffix in EXTENSION_SUFFIXES)


# In the root of a checkout the sources shadow the installed package, whose kernels serve as well.
if not _is_built(__path__[0]):
    _installed = [folder for entry in sys.path if _is_built(folder := os.path.join(entry, "hpga_mpi", "_ext"))]
    if not _installed:
        raise ModuleNotFoundError("the compiled kernels are missing: run `pip install -e .` in the checkout")
    __path__.append(_installed[0])
