# The columns of the rows of a `hpga_mpi.model.pairs.Checks`.

cdef enum:
    OTHER, LOW, HIGH, OWN
