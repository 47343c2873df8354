"""What the instances of both problems have: places, and a way to measure between them."""

import warnings
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

import tempra
from tempra import toolkit

MOST_MATRIX_ROWS = 5_000
_FARTHEST = 1e10
_MOST_UNITS_PER_STEP = 300  # of a coordinate's size, which the x-ray metrics come nearest to
_SAMPLED_PAIRS = 1_000

Metric = Literal[
    "euclidean", "manhattan", "maximum", "great-circle", "att", "geo", "xray1", "xray2"
]
Rounding = Literal["exact", "nearest", "up"]
Coordinate = Annotated[float | None, Field(ge=-_FARTHEST, le=_FARTHEST)]


class Place(tempra.Row):
    id: Annotated[str, toolkit.Also("name", "city", "customer")]
    x: Coordinate = None
    y: Coordinate = None
    z: Coordinate = None
    lat: Annotated[Coordinate, toolkit.Also("latitude")] = None
    lon: Annotated[Coordinate, toolkit.Also("longitude", "lng", "long")] = None


class Map(tempra.Instance):
    """A subclass has the table `places`, and the optional matrix `distance` over it."""

    metric: Metric | None = Field(
        default=None, description="By default euclidean for x and y; great-circle for lat and lon."
    )
    rounding: Rounding = Field(
        default="exact", description="Of each distance: exact, nearest or up."
    )

    @property
    def rows(self) -> Sequence[Place]:
        return vars(self)["places"]

    @property
    def matrix(self) -> Any:
        return vars(self)["distance"]

    @property
    def measure(self) -> Metric:
        """The metric that holds where there is no matrix."""
        is_on_globe = bool(self.rows) and self.rows[0].x is None and self.rows[0].lat is not None
        return self.metric or ("great-circle" if is_on_globe else "euclidean")

    @property
    def axes(self) -> tuple[str, ...]:
        """The columns that the metric reads."""
        if self.measure in ("great-circle", "geo"):
            return "lat", "lon"
        return ("x", "y", "z") if any(place.z is not None for place in self.rows) else ("x", "y")

    def points(self) -> Any:
        """Three coordinates for each place. The last is 0 if there are only two."""
        points = np.zeros((len(self.rows), 3))
        for column, axis in enumerate(self.axes):
            points[:, column] = [getattr(place, axis) for place in self.rows]
        return points

    @model_validator(mode="after")
    def _can_be_measured(self) -> Self:
        if self.matrix is None:
            points = self.points()
            self._check_points(points)
            longest = _MOST_UNITS_PER_STEP * np.ptp(points) if len(points) else 0
        elif self.metric:
            raise tempra.InputError("give the matrix `distance` or a metric, not both.")
        elif len(self.matrix) > MOST_MATRIX_ROWS:
            raise tempra.InputError(f"distance is over the limit of {MOST_MATRIX_ROWS:,} rows.")
        else:
            longest = max(float(self.matrix.max(initial=0)), -float(self.matrix.min(initial=0)))
        toolkit.require_exact(2 * len(self.rows) * min(longest, 1e100))
        return self

    def _check_points(self, points: Any) -> None:
        for row, column in np.argwhere(np.isnan(points))[:1].tolist():
            raise tempra.InputError(
                f"'{self.axes[column]}' is empty. Each place needs x and y, or lat and lon, "
                "unless there is a matrix `distance`.",
                table="places",
                row=row,
            )
        if self.measure == "great-circle":
            for row in np.flatnonzero(abs(points[:, 0]) > 90)[:1].tolist():
                message = f"lat is {points[row, 0]:g}, not -90 to 90. Are lat and lon swapped?"
                raise tempra.InputError(message, table="places", row=row)
        elif self.rounding == "nearest" and self.measure in ("euclidean", "manhattan", "maximum"):
            _warn_of_zeros(points, {"euclidean": 2, "manhattan": 1}.get(self.measure, np.inf))


def _warn_of_zeros(points: Any, norm: float) -> None:
    if not len(points):
        return
    first, second = points[np.random.default_rng(0).integers(len(points), size=(2, _SAMPLED_PAIRS))]
    lengths = np.linalg.norm(first - second, norm, axis=1)
    # In the unit square, the commonest case, just under half of them are.
    if lengths.any() and (share := np.mean(lengths[lengths > 0] < 0.5)) > 1 / 3:
        warnings.warn(
            f"Rounding makes about {share:.0%} of the distances 0. "
            "Scale the coordinates up, or add --with rounding=exact.",
            stacklevel=2,
        )
