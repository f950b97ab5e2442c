"""The searches for a plan that keeps rules, or has a low objective."""
