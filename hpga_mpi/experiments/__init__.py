"""Generating graphs, and running grids of runs."""
