"""The hypervolume of the fronts found for one instance. A row is a point, and lower is better."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import NDArray

_MARGIN = 0.1  # without one, the ends of a front would add nothing


class Box:
    """The region in which volume counts. It surrounds the `joint` front of all that are given, so
    that a poor front changes nothing for the others."""

    def __init__(self, fronts: Sequence[NDArray[np.float64]]) -> None:
        points = np.concatenate(fronts)
        self.joint: NDArray[np.float64] = moocore.filter_dominated(points)
        extent, spread = np.ptp(self.joint, axis=0), np.ptp(points, axis=0)
        self._extent = np.where(extent > 0, extent, np.where(spread > 0, spread, 1.0))
        self._worst = self.joint.max(axis=0)

    @property
    def corner(self) -> NDArray[np.float64]:
        """The reference point."""
        return np.asarray(self._worst + _MARGIN * self._extent)

    def volume(self, front: NDArray[np.float64]) -> float:
        """What the front dominates, up to the corner."""
        return float(moocore.hypervolume(front - self._worst, ref=_MARGIN * self._extent))

    def worth(self, front: NDArray[np.float64]) -> float:
        """The volume. Fronts that have none fall below 0 by their distance from the box."""
        beyond = np.maximum((front - self._worst) / self._extent - _MARGIN, 0)
        distance = np.linalg.norm(beyond, axis=1).min()
        return self.volume(front) - float(distance * self._extent.prod())
