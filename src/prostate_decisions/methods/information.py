"""Expected value of perfect information on all parameters (EVPI) or on some (EVPPI)."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from .arrays import Floats

_KNOT_QUANTILES = (0.2, 0.4, 0.6, 0.8)
_PENALTIES = np.geomspace(1e-12, 1e4, 33)  # for each draw, on standardised columns


class Estimate(NamedTuple):
    value: float
    error: float
    noise: float  # what a parameter with no effect stays under, 19 times in 20


def evpi(benefits: Floats) -> float:
    """What knowing each draw (row) before choosing a strategy (column) would gain on average."""
    return max(float(benefits.max(axis=1).mean() - benefits.mean(axis=0).max()), 0.0)


def _spline_design(parameters: Floats) -> Floats:
    """Cubic splines of each parameter, and the product of each pair, standardised."""
    varying = parameters[:, np.ptp(parameters, axis=0) > 0]
    scaled = ((varying - varying.mean(axis=0)) / varying.std(axis=0)).T
    columns = [np.zeros(len(parameters))]
    for x in scaled:
        columns += [
            x,
            x**2,
            x**3,
            *(np.maximum(x - knot, 0) ** 3 for knot in np.quantile(x, _KNOT_QUANTILES)),
        ]
    design = np.column_stack(columns + [x * y for x, y in combinations(scaled, 2)])
    return np.asarray((design - design.mean(axis=0)) / np.maximum(design.std(axis=0), 1e-12))


def _smoothed(basis: Floats, singular: Floats, gains: Floats) -> Floats:
    """The ridge fit of each column of `gains`, with the penalty that generalised cross-validation prefers."""
    count, means = len(gains), gains.mean(axis=0)
    kept = singular**2 / (singular**2 + count * _PENALTIES[:, None])  # (penalty, direction)
    along = basis.T @ (gains - means)
    left = ((gains - means) ** 2).sum(axis=0) - (kept * (2 - kept)) @ along**2
    best = (left / np.maximum(count - 1 - kept.sum(axis=1), 1e-9)[:, None] ** 2).argmin(axis=0)
    return np.asarray(means + basis @ (kept[best].T * along))


def estimate(
    benefits: Floats, parameters: Floats, rng: np.random.Generator, resamples: int = 100
) -> Estimate:
    """EVPPI of `parameters` (draw, parameter), from `benefits` (draw, strategy).

    Regression estimator (Strong, Oakley and Brennan, Med Decis Making 2014;34:311): the fitted incremental
    benefit stands for its expectation given the parameters. The error is from a wild bootstrap that refits, and
    the noise from fits to shuffled draws. The estimate is capped at the EVPI, which bounds the true value.
    """
    gains, count = benefits[:, 1:] - benefits[:, :1], len(benefits)
    basis, singular, _ = np.linalg.svd(_spline_design(parameters), full_matrices=False)

    def fitted(versions: list[Floats]) -> list[Floats]:
        fits = np.split(_smoothed(basis, singular, np.hstack(versions)), len(versions), axis=1)
        return [np.column_stack([np.zeros(count), each]) for each in fits]

    def values(versions: list[Floats]) -> list[float]:
        return [evpi(np.asfortranarray(each)) for each in fitted(versions)]

    (fit,) = fitted([gains])
    signs = rng.choice([-1.0, 1.0], (resamples, count, 1))
    refits = values(list(fit[:, 1:] + signs * (gains - fit[:, 1:])))
    shuffled = values([gains[rng.permutation(count)] for _ in range(resamples)])
    error = np.hypot(np.std(refits, ddof=1), evpi_error(fit))
    return Estimate(min(evpi(fit), evpi(benefits)), float(error), float(np.quantile(shuffled, 0.95)))


def evppi(
    benefits: Floats, parameters: Floats, rng: np.random.Generator, resamples: int = 100
) -> tuple[float, float]:
    """The value of `estimate`, and its standard error."""
    return estimate(benefits, parameters, rng, resamples)[:2]


def evpi_error(benefits: Floats) -> float:
    """Monte Carlo standard error of `evpi`."""
    regret = benefits.max(axis=1) - benefits[:, benefits.mean(axis=0).argmax()]
    return float(regret.std(ddof=1) / np.sqrt(len(regret)))
