"""The command line: solving, and the tools beside it."""
