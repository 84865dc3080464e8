"""Expected value of perfect information on all parameters (EVPI) or on some (EVPPI)."""

from itertools import combinations

import numpy as np

from .arrays import Floats

_KNOT_QUANTILES = (0.2, 0.4, 0.6, 0.8)


def evpi(benefits: Floats) -> float:
    """What knowing each draw (row) before choosing a strategy (column) would gain on average."""
    return max(float(benefits.max(axis=1).mean() - benefits.mean(axis=0).max()), 0.0)


def _spline_design(parameters: Floats) -> Floats:
    """Cubic splines of each parameter, and the product of each pair."""
    varying = parameters[:, np.ptp(parameters, axis=0) > 0]
    scaled = ((varying - varying.mean(axis=0)) / varying.std(axis=0)).T
    columns = [np.ones(len(parameters))]
    for x in scaled:
        columns += [
            x,
            x**2,
            x**3,
            *(np.maximum(x - knot, 0) ** 3 for knot in np.quantile(x, _KNOT_QUANTILES)),
        ]
    return np.column_stack(columns + [x * y for x, y in combinations(scaled, 2)])


def evppi(
    benefits: Floats, parameters: Floats, rng: np.random.Generator, resamples: int = 100
) -> tuple[float, float]:
    """EVPPI of `parameters` (draw, parameter), from `benefits` (draw, strategy), and its standard error.

    Regression estimator (Strong, Oakley and Brennan, Med Decis Making 2014;34:311): the fitted incremental
    benefit stands for its expectation given the parameters. The error is from a Bayesian bootstrap that refits.
    A fit can overshoot by noise, so the estimate is capped at the EVPI, which bounds the true value.
    """
    gain = benefits - benefits[:, :1]
    left, singular, _ = np.linalg.svd(_spline_design(parameters), full_matrices=False)
    basis = left[:, singular > singular[0] * 1e-10]

    def estimate(weights: Floats) -> float:
        weighted = basis.T * weights
        fitted = basis @ np.linalg.solve(weighted @ basis, weighted @ gain)
        return float((weights @ (fitted.max(axis=1, keepdims=True) - fitted)).min())

    draws = len(gain)
    repeats = [estimate(rng.dirichlet(np.ones(draws))) for _ in range(resamples)]
    return min(estimate(np.full(draws, 1 / draws)), evpi(benefits)), float(np.std(repeats, ddof=1))


def evpi_error(benefits: Floats) -> float:
    """Monte Carlo standard error of `evpi`."""
    regret = benefits.max(axis=1) - benefits[:, benefits.mean(axis=0).argmax()]
    return float(regret.std(ddof=1) / np.sqrt(len(regret)))
