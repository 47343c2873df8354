"""Compiles plain functions with numba, on demand, and keeps the machine code on disk."""
