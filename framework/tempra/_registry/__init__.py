"""Finds components and configures an algorithm from them."""
