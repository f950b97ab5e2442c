"""What a run writes: its folder, its checkpoints, their formats, and its progress."""
