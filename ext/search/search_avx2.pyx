"""The local search kernels, built for AVX2."""

include "search.pxi"
