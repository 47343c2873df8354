"""Carrying runs out, here or on workers, and storing them."""
