"""What a plugin declares, with the type of each hook."""
