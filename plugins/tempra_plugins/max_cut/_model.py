"""Two sides for the vertices of a graph, with as much of its edges between them as can be."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

import tempra
from tempra import model, toolkit

MOST_VERTICES = 100_000
MOST_EDGES = 300_000
End = Annotated[str, toolkit.Ref("vertices")]


class Vertex(tempra.Row):
    id: str


class Edge(tempra.Row):
    u: Annotated[End, toolkit.Also("from", "source")]
    v: Annotated[End, toolkit.Also("to", "target")]
    weight: float = Field(default=1.0, ge=-1e12, le=1e12)


class Graph(tempra.Instance):
    vertices: list[Vertex] = Field(default_factory=list, max_length=MOST_VERTICES)
    edges: list[Edge] = Field(max_length=MOST_EDGES)

    @model_validator(mode="before")
    @classmethod
    def _edges_name_the_vertices(cls, raw: Any) -> Any:
        if not isinstance(raw, Mapping) or raw.get("vertices") is not None:
            return raw
        edges = map(dict, raw.get("edges") or ())
        names = {str(edge[end]).strip(): None for edge in edges for end in "uv" if end in edge}
        return {**raw, "vertices": [{"id": name} for name in names]}

    @model_validator(mode="after")
    def _sums_are_exact(self) -> Self:
        toolkit.require_exact(sum(abs(edge.weight) for edge in self.edges))
        return self


sides = model.assignment("vertices")


@sides.each_pair("u", "v")
def cut(data: Any, edge: int, side_u: int, side_v: int) -> float:
    return data.weight[edge] if side_u != side_v else 0.0
