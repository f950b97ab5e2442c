"""The layouts in which a table can hold a graph. Each has a module, and `choosing` reads one or asks."""
