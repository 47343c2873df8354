"""State what is decided and what it costs; Tempra derives the search. See docs/models.md."""

from tempra.model._cells.shapes import assignment, grid
from tempra.model._orders.shapes import lists, sequence
from tempra.model._problem import problem
from tempra.model._schedule.shapes import schedule

__all__ = ["assignment", "grid", "lists", "problem", "schedule", "sequence"]
