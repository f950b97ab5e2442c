"""One table for every source: its header, which column holds which field, and what its cells mean."""
