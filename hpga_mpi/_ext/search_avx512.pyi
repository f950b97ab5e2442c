from hpga_mpi._ext.search_portable import *  # noqa: F403
