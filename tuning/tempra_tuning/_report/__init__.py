"""Results as terminal tables, LaTeX and HTML."""
