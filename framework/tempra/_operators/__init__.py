"""The stock destroy and repair operators. `tempra._algorithms.alns` gives their signatures."""
