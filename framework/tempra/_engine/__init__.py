"""The run (clock, stops, incumbent, checkpoints) and the one trajectory loop."""
