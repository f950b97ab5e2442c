"""What happens before the search: first colorings, the lower bound, and reductions."""
