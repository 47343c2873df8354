"""From a request to a checked result."""
