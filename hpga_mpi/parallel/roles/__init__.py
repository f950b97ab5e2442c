"""The coordinator, masters and slaves, and the only code that knows MPI."""
