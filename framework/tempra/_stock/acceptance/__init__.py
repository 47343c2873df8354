"""The stock acceptance rules."""
