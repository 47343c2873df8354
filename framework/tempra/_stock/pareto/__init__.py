"""The `auto` for a front of several objectives."""
