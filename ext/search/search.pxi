# The local search kernels. setup.py compiles them once per instruction set.

include "local_search.pxi"
include "slots.pxi"
include "dense_tabu.pxi"
include "dense_partial.pxi"
include "rows.pxi"
include "wide_tabu.pxi"
include "weighting.pxi"
include "annealing.pxi"
include "affinity.pxi"
