"""Tables to a graph. Each layout has a module, and `layouts` chooses among them."""
