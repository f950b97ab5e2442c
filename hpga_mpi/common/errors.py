"""The two kinds of failure that get a message and no traceback."""

OUT_OF_MEMORY = (
    "out of memory. Any coloring that was found is in the run's folder. "
    "Use fewer ranks on each node, or a node with more."
)


class InputError(ValueError):
    """A file, setting or argument that cannot be used. The message says where, and how to mend it."""


class MachineError(RuntimeError):
    """The machine or the installation let the run down: a full disk, a missing library."""
