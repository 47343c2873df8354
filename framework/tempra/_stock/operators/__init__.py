"""The stock operators of `alns`."""
