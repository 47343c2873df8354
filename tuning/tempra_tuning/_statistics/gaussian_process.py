"""A Gaussian process for noisy runs, where each case adds an unknown amount of its own.

The kernel is Matern 5/2 with a length for each factor (Rasmussen and Williams, 2006), plus a
nugget for what no neighbour tells of a point. The cases' amounts are projected out exactly, so
the work depends on the number of points and not on that of the runs.
"""

from contextlib import ContextDecorator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize
from threadpoolctl import ThreadpoolController

from tempra_tuning._statistics.ranks import Floats

Indices = NDArray[np.intp]
# The centres and widths of log-normal priors: for the lengths, then the signal, nugget and noise.
_LENGTH, _LENGTH_WIDTH = 0.3, 0.8
_VARIANCES, _VARIANCE_WIDTHS = (1.0, 0.02, 0.3), (1.5, 1.5, 2.0)
_MOST_WIDTHS = 4
_MOST_STEPS = 25
# Beside busy workers, the threads of BLAS wait for each other, and a fit takes 50 times as long.
_on_one_thread: ContextDecorator = ThreadpoolController().wrap(limits=1, user_api="blas")


class Runs(NamedTuple):
    """For each run: the row of its point, the number of its case, and its outcome."""

    point: Indices
    case: Indices
    outcome: Floats


class Process:
    """`points` is by point, factor and coordinate. Only differences between points are known."""

    @_on_one_thread
    def __init__(self, points: Floats, runs: Runs) -> None:
        self._points = points
        self._contrast(runs)
        factors = points.shape[1]
        centres = np.log([*[_LENGTH * np.sqrt(factors)] * factors, *_VARIANCES])
        widths = np.array([*[_LENGTH_WIDTH] * factors, *_VARIANCE_WIDTHS])
        squares = ((points[:, None] - points) ** 2).sum(axis=-1)

        def loss(shifts: Floats) -> tuple[float, Floats]:
            misfit, slopes = self._fit(np.exp(centres + widths * shifts), squares)
            return misfit + float(shifts @ shifts) / 2, slopes * widths + shifts

        found = optimize.minimize(
            loss,
            np.zeros(len(centres)),
            jac=True,
            bounds=[(-_MOST_WIDTHS, _MOST_WIDTHS)] * len(centres),
            options={"maxfun": _MOST_STEPS, "ftol": 1e-4},
        )
        loss(found.x)

    def _contrast(self, runs: Runs) -> None:
        """Reduce the runs to independent contrasts between the points, each with unit noise."""
        _, case, sizes = np.unique(runs.case, return_inverse=True, return_counts=True)
        centred = runs.outcome - (np.bincount(case, runs.outcome) / sizes)[case]
        self.unit = float(centred.std()) or 1.0
        centred = centred / self.unit
        met = np.zeros((len(self._points), len(sizes)))
        np.add.at(met, (runs.point, case), 1)
        strengths, directions = linalg.eigh(np.diag(met.sum(axis=1)) - met / sizes @ met.T)
        is_known = strengths > 1e-8
        roots, directions = np.sqrt(strengths[is_known]), directions[:, is_known]
        self._contrasts = (directions * roots).T
        self._seen = np.bincount(runs.point, centred, len(met)) @ directions / roots
        self._spare = len(centred) - len(sizes) - len(roots)
        self._unexplained = max(float(centred @ centred - self._seen @ self._seen), 0.0)

    def _fit(self, scales: Floats, squares: Floats) -> tuple[float, Floats]:
        """Adopt the scales. Gives minus the log likelihood, and its slopes in their logarithms."""
        self._lengths, (self._signal, self._nugget, noise) = scales[:-3], scales[-3:]
        self.noise = noise * self.unit**2
        distances = np.sqrt(5 * squares @ self._lengths**-2)
        smooth, contrasts = self._signal * _matern(distances), self._contrasts
        spread = contrasts @ (smooth + self._nugget * np.eye(len(smooth))) @ contrasts.T
        inverse = np.linalg.inv(spread + noise * np.eye(len(spread)))
        weighted = inverse @ self._seen
        self._weights, self._precision = weighted @ contrasts, contrasts.T @ inverse @ contrasts
        misfit = weighted @ self._seen - np.linalg.slogdet(inverse)[1]
        misfit += self._spare * np.log(noise) + self._unexplained / noise

        pull = self._precision - np.outer(self._weights, self._weights)
        bend = self._signal * 5 / 3 * (1 + distances) * np.exp(-distances)
        slopes = [
            *np.tensordot(pull * bend, squares) / self._lengths**2,
            np.sum(pull * smooth),
            np.trace(pull) * self._nugget,
            (np.trace(inverse) - weighted @ weighted) * noise
            + (self._spare - self._unexplained / noise),
        ]
        return float(misfit) / 2, np.array(slopes) / 2

    def _kernel(self, first: Floats, second: Floats) -> Floats:
        a, b = ((x / self._lengths[:, None]).reshape(len(x), -1) for x in (first, second))
        squares = (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T
        return self._signal * _matern(np.sqrt(5 * np.maximum(squares, 0)))

    @_on_one_thread
    def predict(self, others: Floats) -> tuple[Floats, Floats]:
        """The means and the covariance of its own points, followed by the `others`."""
        every = np.concatenate([self._points, others])
        prior = self._kernel(every, every) + self._nugget * np.eye(len(every))
        links = prior[:, : len(self._points)]
        covariance = prior - links @ self._precision @ links.T
        return links @ self._weights * self.unit, covariance * self.unit**2


def _matern(distances: Floats) -> Floats:
    return (1 + distances + distances**2 / 3) * np.exp(-distances)
