"""Assignments and grids. An assignment is a grid of one column, and a move a few writes."""
