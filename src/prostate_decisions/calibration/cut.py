"""A posterior in which some parameters keep their priors, and the others are fitted for each draw of those.

This is a "cut" (Plummer, 2015). It is for parameters that change a study's figures, but that the study must not be
allowed to change.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..methods.chunks import generator
from .modes import Residuals, log_posterior, modes
from .sampler import DRAWS, Sample, student, weights_of

_KEPT_DRAWS, _PROPOSALS, _FREEDOM = 250, 24, 8


def sample_cut(residuals: Residuals, kept: NDArray[np.bool_], seed: int) -> Sample:
    """Draw the parameters marked as `kept` from their standard normal priors, and the rest given those."""
    from scipy.stats.qmc import Halton  # slow to import, and every command loads this file

    rng, moving = generator(seed, "likelihood"), np.logical_not(kept)
    start = np.zeros((1, len(kept)))
    points = np.repeat(modes(residuals, start, moving)[0] if moving.any() else start, _KEPT_DRAWS, axis=0)
    # The ranks of a Halton sequence give each prior's own quantiles, and spread their combinations evenly.
    ranks = Halton(int(kept.sum()), seed=rng).random(_KEPT_DRAWS).argsort(axis=0).argsort(axis=0)
    points[:, kept] = ndtri((ranks + 0.5) / _KEPT_DRAWS)
    each = DRAWS // _KEPT_DRAWS
    if not moving.any():
        return Sample(rng.permutation(np.repeat(points, each, axis=0)), float(DRAWS), None)
    points, precisions = modes(residuals, points, moving, tolerance=0.05)
    noise, log_density = student(rng, (_PROPOSALS, _KEPT_DRAWS, int(moving.sum())), _FREEDOM)
    proposed = np.tile(points, (_PROPOSALS, 1, 1))
    proposed[..., moving] += (np.linalg.cholesky(np.linalg.inv(precisions)) @ noise[..., None])[..., 0]
    found = residuals(proposed.reshape(-1, len(kept))).reshape(_PROPOSALS, _KEPT_DRAWS, -1)
    weights = weights_of(log_posterior(proposed, found) - log_density)  # each kept draw's sum to 1
    chosen = (
        (weights.cumsum(axis=0) < rng.random((each, 1, _KEPT_DRAWS))).sum(axis=1).clip(max=_PROPOSALS - 1)
    )
    draws = proposed[chosen, np.arange(_KEPT_DRAWS)].reshape(DRAWS, -1)
    pooled = weights.ravel() / _KEPT_DRAWS
    return Sample(rng.permutation(draws), float(1 / (pooled @ pooled)), None)
