"""The stock representations."""
