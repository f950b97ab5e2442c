"""Certificates of lower bounds, and their checks. Nothing here imports a prover."""
