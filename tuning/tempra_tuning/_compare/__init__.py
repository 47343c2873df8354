"""Comparing algorithms across problems."""
