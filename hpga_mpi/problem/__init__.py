"""What every layer speaks of: graphs, colorings, settings, results and errors."""
