"""Cython's own support code, which the other modules import."""
