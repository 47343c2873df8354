"""The independent checker."""

import math
from typing import Any

import tempra
from tempra_plugins.max_cut._model import Graph


class Cut(tempra.Row):
    selected: list[str]


def check(graph: Graph, solution: Any) -> tempra.Verdict:
    side = set(solution["selected"])
    if unknown := sorted(side - {vertex.id for vertex in graph.vertices}):
        return tempra.Verdict(violations=[f"vertex '{name}' is unknown" for name in unknown])
    weights = [edge.weight for edge in graph.edges if (edge.u in side) ^ (edge.v in side)]
    total = math.fsum(weights)
    return tempra.Verdict(int(total) if total.is_integer() else total, {"cut_edges": len(weights)})
