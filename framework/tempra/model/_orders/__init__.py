"""Sequences and lists. A sequence is one list, and a move is new lists made of old stretches."""
