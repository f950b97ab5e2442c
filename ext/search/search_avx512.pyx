"""The local search kernels, built for AVX-512."""

include "search.pxi"
