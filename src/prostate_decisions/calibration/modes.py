"""The most likely point of a posterior whose prior is standard normal, and its curvature there."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..methods.arrays import Floats

# From points (point, parameter) to residuals (point, target), whose squares sum to the deviance.
Residuals = Callable[[Floats], Floats]
_NUDGE, _LONGEST_STEP, _MOST_STEPS = 1e-4, 2.0, 40
_SHARES_OF_A_STEP = np.array([1, 0.5, 0.1])


def log_posterior(points: Floats, residuals: Floats) -> Floats:
    """The log density at each point, but for a constant."""
    return -((points**2).sum(axis=-1) + (residuals**2).sum(axis=-1)) / 2


def modes(
    residuals: Residuals, starts: Floats, moving: NDArray[np.bool_] | None = None, tolerance: float = 1e-4
) -> tuple[Floats, Floats]:
    """Climb from each of `starts` at once, by Gauss and Newton's method, until the log density gains under `tolerance`.

    Only the parameters marked as `moving` change. Gives the points reached, and the precision of the normal
    approximation at each, as (point, moving parameter, moving parameter).
    """
    points, axes = starts.astype(float), np.eye(starts.shape[1])
    axes = axes if moving is None else axes[moving]
    precisions, climbing = np.empty((len(points), len(axes), len(axes))), np.arange(len(points))

    def at(grid: Floats) -> Floats:
        return residuals(grid.reshape(-1, grid.shape[-1])).reshape(*grid.shape[:-1], -1)

    for _ in range(_MOST_STEPS):
        here = points[climbing]
        around = at(here[:, None] + np.vstack([0 * axes[0], _NUDGE * axes]))
        slopes = (around[:, 1:] - around[:, :1]) / _NUDGE
        precisions[climbing] = np.eye(len(axes)) + slopes @ slopes.mT
        gradient = (here @ axes.T)[..., None] + slopes @ around[:, :1].mT
        steps = -np.linalg.solve(precisions[climbing], gradient).mT @ axes
        steps /= np.maximum(np.abs(steps).max(axis=-1, keepdims=True) / _LONGEST_STEP, 1)
        trials = here[:, None] + _SHARES_OF_A_STEP[:, None] * steps
        gains = log_posterior(trials, at(trials)) - log_posterior(here, around[:, 0])[:, None]
        best = trials[np.arange(len(here)), gains.argmax(axis=1)]
        points[climbing] = np.where(gains.max(axis=1, keepdims=True) > 0, best, here)
        if not (climbing := climbing[gains.max(axis=1) > tolerance]).size:
            break
    return points, precisions
