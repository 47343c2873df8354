"""Adaptive large neighbourhood search. Its stock operators are in `operators`."""
