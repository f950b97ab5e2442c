"""The searches for a plain coloring with k colors."""
