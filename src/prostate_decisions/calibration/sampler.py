"""Adaptive importance sampling of a posterior whose prior is standard normal.

The proposal is a mixture of t distributions, so it can follow a skewed or curved posterior. It starts at the
prior, and is refitted each time that the likelihood's power is raised toward 1, so it also finds a far one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from ..methods.arrays import Floats
from ..methods.chunks import generator

DRAWS = 1000
WORST_TAIL = 0.7  # above this Pareto shape, importance sampling is unreliable (Vehtari and others)
_COMPONENTS, _FREEDOM = 6, 8
_MOST_ROUNDS, _ROUND_SIZE = 60, 1500
_FINAL_SIZES = (3000, 6000, 12_000, 24_000, 48_000)


class Sample(NamedTuple):
    """Equally weighted draws (draw, parameter), and the checks on the weights that they were chosen by."""

    draws: Floats
    effective_size: float
    tail_shape: float | None  # None where the weights are bounded, and so have no tail


class _Mixture(NamedTuple):
    shares: Floats
    means: Floats  # (component, parameter)
    roots: Floats  # the Cholesky factor of each component's scale

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        which = rng.choice(len(self.shares), size, p=self.shares / self.shares.sum())
        steps = rng.standard_normal((size, self.means.shape[1], 1))
        stretch = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (size, 1)))
        return self.means[which] + stretch * (self.roots[which] @ steps)[..., 0]

    def log_parts(self, points: Floats) -> Floats:
        """(component, point): the log of share times density, but for a constant."""
        steps = np.linalg.inv(self.roots) @ (points.T - self.means[..., None])
        heights = np.log(self.shares) - np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1)
        return heights[:, None] - (_FREEDOM + points.shape[1]) / 2 * np.log1p(
            (steps**2).sum(axis=1) / _FREEDOM
        )


def sample_posterior(
    log_likelihood: Callable[[Floats], Floats], parameters: int, seed: int, progress: bool = False
) -> Sample:
    """Draw from the posterior. `log_likelihood` takes an array (point, parameter)."""
    rng, power = generator(seed, "likelihood"), 0.0
    proposal = _Mixture(np.ones(1), np.zeros((1, parameters)), np.eye(parameters)[None])

    def propose(size: int) -> tuple[Floats, Floats, Floats]:
        points = proposal.draw(rng, size)
        parts = proposal.log_parts(points)
        density = parts.max(axis=0) + np.log(np.exp(parts - parts.max(axis=0)).sum(axis=0))
        return points, -(points**2).sum(axis=1) / 2 - density, log_likelihood(points)

    with tqdm(
        desc="Calibrating", total=100, leave=False, disable=not progress, bar_format="{l_bar}{bar}|"
    ) as bar:
        for step in range(_MOST_ROUNDS):
            points, prior_ratio, fit = propose(_ROUND_SIZE)
            arrived, power = power == 1, _next_power(prior_ratio, fit, power)
            proposal = _fitted(points, weights_of(prior_ratio + power * fit))
            bar.update(max(int(80 * power**0.25), step) - bar.n)
            if arrived:
                break
        for size in _FINAL_SIZES:
            points, prior_ratio, fit = propose(size)
            weights = weights_of(prior_ratio + fit)
            bar.update(4)
            if 1 / (weights @ weights) >= 1.5 * DRAWS and tail_shape(weights) <= WORST_TAIL:
                break
            proposal = _fitted(points, weights)
    return resampled(points, weights, rng)


def resampled(points: Floats, weights: Floats, rng: np.random.Generator) -> Sample:
    """Equally weighted draws from weighted points, by systematic resampling."""
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(DRAWS) + 0.5) / DRAWS)
    return Sample(points[rng.permutation(chosen)], float(1 / (weights @ weights)), tail_shape(weights))


def student(rng: np.random.Generator, shape: tuple[int, ...], freedom: int) -> tuple[Floats, Floats]:
    """Draws of a standard multivariate t along the last axis, and their log density but for a constant."""
    draws = rng.standard_normal(shape) * np.sqrt(freedom / rng.chisquare(freedom, (*shape[:-1], 1)))
    return draws, -(freedom + shape[-1]) / 2 * np.log1p((draws**2).sum(axis=-1) / freedom)


def tail_shape(weights: Floats) -> float:
    """The shape of a generalised Pareto distribution fitted to the largest weights, by Zhang and Stephens's method."""
    largest = np.sort(weights)[-int(3 * np.sqrt(len(weights))) - 1 :]
    excess = np.maximum(largest[1:] - largest[0], 1e-100)
    rates = 1 / excess[-1] + (1 - np.sqrt(40 / (np.arange(40) + 0.5))) / (3 * excess[len(excess) // 4])
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    rate = rates @ weights_of(len(excess) * (np.log(-rates / shapes) - shapes - 1))
    return float(np.log1p(-rate * excess).mean())


def weights_of(logs: Floats) -> Floats:
    """Weights that sum to 1 along the first axis."""
    weights = np.exp(logs - logs.max(axis=0))
    return weights / weights.sum(axis=0)


def _next_power(prior_ratio: Floats, fit: Floats, power: float) -> float:
    """The highest power of the likelihood that leaves an effective sample of a sixth of the points."""
    for trial in 0.8 ** np.arange(150):
        weights = weights_of(prior_ratio + trial * fit)
        if trial <= power or weights @ weights < 6 / len(fit):
            return max(float(trial), power)
    return power


def _fitted(points: Floats, weights: Floats) -> _Mixture:
    """A mixture fitted to weighted points by EM, starting from slices across their longest axis."""
    weights = np.minimum(weights, 0.02) + 1e-12  # a few heavy points must not collapse it
    weights /= weights.sum()
    spread = np.atleast_2d(np.cov(points.T, aweights=weights))
    axis = np.linalg.eigh(spread)[1][:, -1]
    order = np.argsort(points @ axis * np.sign(axis.sum()))
    points, weights = points[order], weights[order]
    owned = weights * (((np.cumsum(weights) - weights / 2) * _COMPONENTS).astype(int) == np.c_[:_COMPONENTS])
    steadying = (weights @ weights) * 2  # each component also gets two points' worth of the whole spread
    for _ in range(8):
        shares = owned.sum(axis=1) + 1e-12
        means = owned @ points / shares[:, None]
        steps = points - means[:, None]
        scales = (steps.transpose(0, 2, 1) * owned[:, None]) @ steps + steadying * spread
        roots = np.linalg.cholesky(scales / (shares + steadying)[:, None, None])
        # Rounded, so that last-bit differences between processors do not grow from round to round.
        mixture = _Mixture(*(np.float32(part).astype(float) for part in (shares + 0.01, means, roots)))
        owned = weights * weights_of(mixture.log_parts(points))
    return mixture
