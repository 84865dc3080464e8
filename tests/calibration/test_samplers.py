"""The search for the mode, and the samplers that start from it, against closed forms and sums over a grid."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from prostate_decisions.calibration.cut import sample_cut
from prostate_decisions.calibration.modes import modes
from prostate_decisions.calibration.ridges import sample_ridges


def curved(points):
    """Two rates whose sum is known closely, as treatment's two causes are."""
    return (np.log(np.exp(points[:, :1]) + np.exp(0.7 * points[:, 1:2])) - 1.2) / 0.08


def test_the_mode_is_scipys():
    theirs = least_squares(lambda x: np.append(x, curved(x[None])), np.zeros(2))
    (point,), (precision,) = modes(curved, np.zeros((1, 2)), tolerance=1e-9)
    assert point == pytest.approx(theirs.x, abs=1e-3)
    assert precision == pytest.approx(theirs.jac.T @ theirs.jac, rel=0.01)


def test_a_curved_ridge_among_idle_parameters_has_the_moments_of_a_sum_over_a_grid():
    grid = np.stack(np.meshgrid(*[np.linspace(-5, 5, 600)] * 2), axis=-1).reshape(-1, 2)
    weights = np.exp(-((grid**2).sum(axis=1) + curved(grid)[:, 0] ** 2) / 2)
    sample = sample_ridges(curved, 12, seed=1)
    assert sample.draws.mean(axis=0) == pytest.approx([*weights @ grid / weights.sum(), *[0] * 10], abs=0.12)
    assert np.cov(sample.draws[:, :2].T) == pytest.approx(np.cov(grid.T, aweights=weights), rel=0.2)
    assert curved(sample.draws).std() == pytest.approx(1, rel=0.1)
    assert sample.effective_size > 1000


def test_a_cut_leaves_one_parameter_its_prior_and_fits_the_other_to_each_draw():
    # The sum is observed as 3 with an SD of 0.5, so given a, b is normal about 0.8 (3 - a) with variance 0.2.
    sample = sample_cut(lambda x: (x.sum(axis=1, keepdims=True) - 3) / 0.5, np.array([True, False]), seed=1)
    kept, fitted = sample.draws.T
    assert [kept.mean(), kept.std()] == pytest.approx([0, 1], abs=0.01)
    error = fitted - 0.8 * (3 - kept)
    assert [error.mean(), error.std()] == pytest.approx([0, 0.2**0.5], abs=0.04)
