"""A location of its own for each facility, so that heavy flows go short distances."""

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

import tempra
from tempra import model, toolkit

MOST_ROWS = 750


class Layout(tempra.Instance):
    flow: toolkit.Matrix = Field(description="From each facility to each other.")
    distance: toolkit.Matrix = Field(description="From each location to each other.")

    @model_validator(mode="after")
    def _matrices_fit(self) -> Self:
        for name, matrix in (("flow", self.flow), ("distance", self.distance)):
            if not len(matrix) == matrix.shape[1] <= MOST_ROWS:
                raise tempra.InputError(
                    f"{name} is {len(matrix)} x {matrix.shape[1]}. It must be square, and the "
                    f"limit is {MOST_ROWS} rows."
                )
            toolkit.require_exact(np.abs(matrix, dtype=float).max(initial=0))
        if len(self.flow) > len(self.distance):
            raise tempra.InputError(
                f"there are {len(self.flow)} facilities, but only {len(self.distance)} locations."
            )
        longest = np.abs(self.distance).max(initial=0)
        toolkit.require_exact(np.abs(self.flow, dtype=float).sum() * longest)
        return self


placing = model.assignment(
    lambda layout: range(1, len(layout.flow) + 1),
    to=lambda layout: range(1, len(layout.distance) + 1),
    different=True,
    name="sequence",
)


@placing.each_pair("flow")
def traffic(data: Any, a: int, b: int, location_a: int, location_b: int) -> float:
    return data.flow[a, b] * data.distance[location_a - 1, location_b - 1]
