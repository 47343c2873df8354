"""Gset files: `vertices edges`, then a row `u v weight` for each edge. Vertices count from 1."""

from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.max_cut._model import MOST_VERTICES


def read_gset(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    header, *rows = lines
    if len(header) != 2:
        raise tempra.InputError(
            f"{path}: the header has {len(header)} numbers, not 'vertices edges'. "
            "Is the file for another problem?"
        )
    n, m = header
    if not 0 <= n <= MOST_VERTICES:
        raise tempra.InputError(f"{path}: {n} vertices; the limits are 0 to {MOST_VERTICES:,}.")
    for number, row in enumerate(rows, 1):
        if len(row) != 3:
            raise tempra.InputError(
                f"{path}, edge {number}: it has {len(row)} numbers, not 'u v weight'."
            )
        for end in (end for end in row[:2] if not 1 <= end <= n):
            raise tempra.InputError(
                f"{path}, edge {number}: there is no vertex {end}; they are 1 to {n}."
            )
    if len(rows) != m:
        raise tempra.InputError(f"{path}: the header says {m} edges, but there are {len(rows)}.")
    return [as_instance(n, rows)]


def as_instance(n: int, edges: list[list[int]]) -> dict[str, Any]:
    return {
        "vertices": [{"id": str(number)} for number in range(1, n + 1)],
        "edges": [{"u": str(u), "v": str(v), "weight": weight} for u, v, weight in edges],
    }
