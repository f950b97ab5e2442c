"""The two kinds of failure that get a message and no traceback."""


class InputError(ValueError):
    """A file, setting or argument that cannot be used. The message says where, and how to mend it."""


class MachineError(RuntimeError):
    """The machine or the installation let the run down: a full disk, a missing library."""
