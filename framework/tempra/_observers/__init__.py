"""The stock observers."""
