"""Expected value of perfect information on all parameters (EVPI) or on some (EVPPI)."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .arrays import Floats

if TYPE_CHECKING:
    from .regression import Terms

_KNOT_QUANTILES = (0.2, 0.4, 0.6, 0.8)
_PENALTIES = np.geomspace(1e-12, 1e4, 33)  # for each draw, on standardised columns


class Estimate(NamedTuple):
    value: float
    error: float
    noise: float  # what a parameter with no effect stays under, 19 times in 20
    doubt: str = ""  # why the value cannot be trusted, if it cannot


def evpi(benefits: Floats) -> float:
    """What knowing each draw (row) before choosing a strategy (column) would gain on average."""
    return max(float(benefits.max(axis=1).mean() - benefits.mean(axis=0).max()), 0.0)


def _spline(values: Floats) -> Floats:
    """The standardised columns of a cubic spline, of which the first is the parameter itself."""
    x = (values - values.mean()) / values.std()
    bends = (np.maximum(x - knot, 0) ** 3 for knot in np.quantile(x, _KNOT_QUANTILES))
    columns = np.column_stack([x, x**2, x**3, *bends])
    return np.asarray((columns - columns.mean(axis=0)) / np.maximum(columns.std(axis=0), 1e-12))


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
    One parameter gets a penalised spline, and a group the terms that `regression.chosen_terms` selects.
    """
    gains, count = benefits[:, 1:] - benefits[:, :1], len(benefits)
    splines, terms = [_spline(values) for values in parameters.T if np.ptp(values) > 0], None
    if len(splines) > 1 and np.ptp(gains, axis=0).any():
        from .regression import (
            chosen_terms,
        )  # scikit-learn is slow to import, and most commands never need it

        terms = chosen_terms(splines, gains)
    design = terms.design if terms else np.column_stack([np.zeros(count), *splines])
    basis, singular, _ = np.linalg.svd(design, full_matrices=False)

    def fitted(versions: list[Floats]) -> list[Floats]:
        fits = np.split(_smoothed(basis, singular, np.hstack(versions)), len(versions), axis=1)
        return [np.column_stack([np.zeros(count), each]) for each in fits]

    def values(versions: list[Floats]) -> list[float]:
        return [evpi(np.asfortranarray(each)) for each in fitted(versions)]

    (fit,) = fitted([gains])
    signs = rng.choice([-1.0, 1.0], (resamples, count, 1))
    refits = values(list(fit[:, 1:] + signs * (gains - fit[:, 1:])))
    shuffled = values([gains[rng.permutation(count)] for _ in range(resamples)])
    error = float(np.hypot(np.std(refits, ddof=1), evpi_error(fit)))
    value = min(evpi(fit), evpi(benefits))
    doubt = _doubt(terms, benefits, value, error) if terms else ""
    return Estimate(value, error, float(np.quantile(shuffled, 0.95)), doubt)


def _doubt(terms: "Terms", benefits: Floats, value: float, error: float) -> str:
    """Test a group's value by acting on it: choose by the held-out predictions, and count what that really gains."""
    predicted = np.column_stack([np.zeros(len(benefits)), terms.held_out])
    chosen = benefits[np.arange(len(benefits)), predicted.argmax(axis=1)]
    gained = chosen - benefits[:, benefits.mean(axis=0).argmax()]
    too_small_to_matter = 0.1 * value + 0.03 * evpi(benefits) + 1e-9 * np.abs(benefits).max()
    if abs(gained.mean() - value) > too_small_to_matter + 2 * np.hypot(
        error, gained.std() / np.sqrt(len(gained))
    ):
        return f"choosing by the regression gains {gained.mean():.2g} on draws that it has not seen"
    if value >= 0.9 * evpi(benefits):  # whatever the regression missed, it cannot be worth much
        return ""
    shifts = terms.missed * np.sign(np.arange(benefits.shape[1]))
    if (
        evpi(np.vstack([predicted + shifts, predicted - shifts])) - evpi(predicted)
        > too_small_to_matter + 2 * error
    ):
        return "the regression leaves a pattern in its residuals, so the value may be higher"
    if terms.unmultiplied:
        return "more of its parameters interact than the regression can multiply, so the value may be higher"
    return ""


def evppi(
    benefits: Floats, parameters: Floats, rng: np.random.Generator, resamples: int = 100
) -> tuple[float, float]:
    """The value of `estimate` and its standard error, as the first release's notebooks take them."""
    return estimate(benefits, parameters, rng, resamples)[:2]


def evpi_error(benefits: Floats) -> float:
    """Monte Carlo standard error of `evpi`."""
    regret = benefits.max(axis=1) - benefits[:, benefits.mean(axis=0).argmax()]
    return float(regret.std(ddof=1) / np.sqrt(len(regret)))
