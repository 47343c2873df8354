"""Tuning an algorithm by racing."""
