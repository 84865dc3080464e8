"""Importance sampling of a posterior with many parameters, whose prior is standard normal.

Several studies together fix only some combinations of the parameters, so the posterior lies along thin, curved
ridges. The proposal follows them by "randomize, then optimize" (Bardsley and others, 2014): it draws noise, and
finds the point whose residuals match it. A quadratic stands in for the model in that search. The weights come from
the model itself, so the quadratic's error costs only effective draws.
"""

from collections.abc import Callable

import numpy as np
from tqdm import tqdm

from ..methods.arrays import Floats
from ..methods.chunks import generator
from .modes import Residuals, log_posterior, modes
from .sampler import DRAWS, WORST_TAIL, Sample, resampled, student, tail_shape, weights_of

_SIZES = (1500, 3500, 3500, 6000)  # of each round; it stops once the weights pass their checks
_FREEDOM, _NEWTON_STEPS = 30, 10


def sample_ridges(residuals: Residuals, parameters: int, seed: int, progress: bool = False) -> Sample:
    """Draw from the posterior, starting from the normal approximation at its mode."""
    rng = generator(seed, "likelihood")
    (centre,), (precision,) = modes(residuals, np.zeros((1, parameters)))
    enough = 2 * parameters**2  # four points for each of the quadratic's coefficients
    points = rng.multivariate_normal(centre, np.linalg.inv(precision), max(enough, 800), method="cholesky")
    found, weights = residuals(points), None
    for size in tqdm(_SIZES, "Calibrating", leave=False, disable=not progress, bar_format="{l_bar}{bar}|"):
        straightened = _straightening(points - centre, found, centre)
        mean, spread = straightened(np.zeros((1, parameters)))[0][0], np.eye(parameters)
        # The first quadratic has seen too little of the ridges' ends, so its draws only teach the next.
        if taught := weights is not None:
            seen = straightened(points - centre)[0]
            mean, spread = weights @ seen, (spread + np.cov(seen.T, aweights=weights + 1e-4 / len(seen))) / 2
        noise, log_density = student(rng, (max(size, enough), parameters), _FREEDOM)
        steps, log_stretch = _inverted(straightened, mean + noise @ np.linalg.cholesky(spread).T)
        reached = np.isfinite(log_stretch)
        points = centre + steps[reached]
        found = residuals(points)
        weights = weights_of(log_posterior(points, found) - (log_density + log_stretch)[reached])
        centre = weights @ points
        if taught and 1 / (weights @ weights) >= 1.2 * DRAWS and tail_shape(weights) <= WORST_TAIL:
            break
    assert weights is not None
    return resampled(points, weights, rng)


def _straightening(steps: Floats, found: Floats, centre: Floats) -> Callable[[Floats], tuple[Floats, Floats]]:
    """A quadratic map under which the posterior is nearly standard normal. It gives its values and its Jacobians."""
    count, (rows, columns) = len(centre), np.triu_indices(len(centre))
    terms = np.column_stack([np.ones(len(steps)), steps, steps[:, rows] * steps[:, columns]])
    squares = (found**2).sum(axis=1)
    weighted = terms.T / (1 + (squares - squares.min()) / 20) ** 2  # a point that fits badly matters less
    fitted = np.linalg.solve(weighted @ terms + 1e-6 * np.eye(len(weighted)), weighted @ found)
    # The prior's scores are residuals too. All are projected on the directions in which they change at the centre.
    of_prior = np.eye(len(fitted), count, -1)
    of_prior[0] = centre
    fitted = np.hstack([of_prior, fitted])
    fitted = fitted @ np.linalg.qr(fitted[1 : count + 1].T)[0]
    bends = np.zeros((count, count, count))
    bends[rows, :, columns] += fitted[count + 1 :]
    bends[columns, :, rows] += fitted[count + 1 :]

    def straightened(steps: Floats) -> tuple[Floats, Floats]:
        slopes, turned = fitted[1 : count + 1].T, np.tensordot(steps, bends, 1)
        return fitted[0] + ((slopes + turned / 2) @ steps[..., None])[..., 0], slopes + turned

    return straightened


def _inverted(
    straightened: Callable[[Floats], tuple[Floats, Floats]], goals: Floats
) -> tuple[Floats, Floats]:
    """The steps that the map takes to `goals`, and the log of its determinant there: NaN if no step does."""
    steps = np.zeros_like(goals)
    for _ in range(_NEWTON_STEPS):
        values, jacobians = straightened(steps)
        steps += np.linalg.solve(jacobians, (goals - values)[..., None])[..., 0]
    values, jacobians = straightened(steps)
    return steps, np.where(np.abs(goals - values).max(axis=1) < 1e-3, np.linalg.slogdet(jacobians)[1], np.nan)
