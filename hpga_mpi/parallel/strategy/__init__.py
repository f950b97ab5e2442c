"""Pure decisions: which number of colors, by which method, on which island. No MPI and no clock."""
