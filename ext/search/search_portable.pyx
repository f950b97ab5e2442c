"""The local search kernels, built for any CPU."""

include "search.pxi"
