# The columns of the rows of a `hpga_mpi.problem.pairs.Checks`.

cdef enum:
    OTHER, LOW, HIGH, OWN
