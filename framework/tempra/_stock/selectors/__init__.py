"""The stock selectors."""
