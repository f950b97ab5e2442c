"""One run, from its settings and input to its result."""
