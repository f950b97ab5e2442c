"""What a run writes: its folder, its checkpoints and its progress."""
