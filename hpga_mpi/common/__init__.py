"""What every folder needs: errors, limits, settings and the unit of work."""
