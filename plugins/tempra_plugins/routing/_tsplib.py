"""The places and distances of a TSPLIB or VRPLIB file."""

from collections.abc import Collection
from typing import Any

import numpy as np

from tempra import toolkit
from tempra_plugins.routing._keywords import Entry, Keywords
from tempra_plugins.routing._places import MOST_MATRIX_ROWS

MAP_KEYWORDS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
)
# The metric, the rounding and the coordinates of each EDGE_WEIGHT_TYPE.
_TYPES = {
    "EUC_2D": ("euclidean", "nearest", "xy"),
    "EUC_3D": ("euclidean", "nearest", "xyz"),
    "CEIL_2D": ("euclidean", "up", "xy"),
    "MAN_2D": ("manhattan", "nearest", "xy"),
    "MAN_3D": ("manhattan", "nearest", "xyz"),
    "MAX_2D": ("maximum", "nearest", "xy"),
    "MAX_3D": ("maximum", "nearest", "xyz"),
    "ATT": ("att", "up", "xy"),
    "GEO": ("geo", "exact", ("lat", "lon")),
    "XRAY1": ("xray1", "nearest", "xyz"),
    "XRAY2": ("xray2", "nearest", "xyz"),
}
# Read by rows, whether each layout is the lower triangle, and whether it has the diagonal.
_TRIANGLES = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (False, False)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (True, False)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (False, True)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (True, True)),
}

Nodes = dict[int, dict[str, Any]]


def require_type(file: Keywords, kinds: Collection[str], problem: str) -> None:
    if "TYPE" in file and (entry := file["TYPE"]).word not in kinds:
        raise entry.fault(f"its TYPE is '{entry.word}', and {problem} reads {' or '.join(kinds)}.")


def read_map(file: Keywords, most: int, **columns: Entry) -> dict[str, Any]:
    """`columns` are further sections, each with one number for each node."""
    size = file["DIMENSION"].value()
    if not (size.is_integer() and 0 <= size <= most):
        raise file["DIMENSION"].fault(f"DIMENSION is {size:.10g}; the limits are 0 to {most:,}.")
    n, kind = int(size), file["EDGE_WEIGHT_TYPE"]
    sections: list[tuple[Entry, Collection[str]]] = []
    settings: dict[str, Any]
    if kind.word == "EXPLICIT":
        settings = {"distance": _matrix(file, n)}
        is_3d = "NODE_COORD_TYPE" in file and file["NODE_COORD_TYPE"].word == "THREED_COORDS"
        if "DISPLAY_DATA_SECTION" in file:
            sections.append((file["DISPLAY_DATA_SECTION"], "xy"))
        elif "NODE_COORD_SECTION" in file:
            sections.append((file["NODE_COORD_SECTION"], "xyz" if is_3d else "xy"))
    elif kind.word not in _TYPES:
        advice = toolkit.suggest(kind.word, [*_TYPES, "EXPLICIT"])
        raise kind.fault(f"unknown EDGE_WEIGHT_TYPE '{kind.word}'. {advice}")
    elif "EDGE_WEIGHT_SECTION" in file:
        raise kind.fault(f"it has an EDGE_WEIGHT_SECTION, so {kind.word} should be EXPLICIT.")
    else:
        metric, rounding, axes = _TYPES[kind.word]
        settings = {"metric": metric, "rounding": rounding}
        sections.append((file["NODE_COORD_SECTION"], axes))
    sections += [(entry, (name,)) for name, entry in columns.items()]
    return {"places": _places(file, n, sections), **settings}


def _places(file: Keywords, n: int, sections: list[tuple[Entry, Collection[str]]]) -> Any:
    """In the order of their numbers, which is that of a matrix."""
    nodes: Nodes = {} if sections else {number: {} for number in range(1, n + 1)}
    rows = dict.fromkeys(nodes, file["DIMENSION"].row)
    for position, (entry, names) in enumerate(sections):
        seen: set[int] = set()
        for row, (number, *values) in entry.lines():
            node = int(number)
            if len(values) != len(names) or node != number:
                raise entry.fault(f"it should be a node's number and {', '.join(names)}.", row)
            if node in seen:
                raise entry.fault(f"node {node} appears twice.", row)
            if position and node not in nodes:
                raise entry.fault(f"node {node} is not in {sections[0][0].keyword}.", row)
            if len(seen) == n:
                raise entry.fault(f"{entry.keyword} has more than the {n} of DIMENSION.", row)
            seen.add(node)
            nodes.setdefault(node, {}).update(zip(names, values, strict=True))
            rows[node] = row
        if len(seen) < n:
            raise entry.fault(f"{entry.keyword} has {len(seen)} nodes, but DIMENSION is {n}.")
    numbers = sorted(nodes)
    return toolkit.Table(
        str(file.path),
        ["id", *(name for _, names in sections for name in names)],
        [{"id": str(node), **nodes[node]} for node in numbers],
        [rows[node] for node in numbers],
    )


def _matrix(file: Keywords, n: int) -> Any:
    layout, section = file["EDGE_WEIGHT_FORMAT"], file["EDGE_WEIGHT_SECTION"]
    if n > MOST_MATRIX_ROWS:
        raise section.fault(f"a matrix of {n:,} rows; the limit is {MOST_MATRIX_ROWS:,}.")
    if layout.word == "FULL_MATRIX":
        is_given = np.ones((n, n), bool)
    elif layout.word in _TRIANGLES:
        is_lower, has_diagonal = _TRIANGLES[layout.word]
        is_given = np.tri(n, k=has_diagonal - 1, dtype=bool)
        is_given = is_given if is_lower else is_given.T
    else:
        advice = toolkit.suggest(layout.word, ["FULL_MATRIX", *_TRIANGLES])
        raise layout.fault(f"unknown EDGE_WEIGHT_FORMAT '{layout.word}'. {advice}")
    numbers = section.stream()
    if len(numbers) != is_given.sum():
        raise section.fault(
            f"{layout.word} of {n} nodes is {is_given.sum():,} numbers, but there are "
            f"{len(numbers):,}."
        )
    matrix = np.zeros((n, n))
    matrix[is_given] = numbers
    matrix = np.where(is_given, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)  # never travelled, and often huge
    return matrix
