"""The best answer and its lower bound: the provers, and the checks of their certificates."""
