import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from prostate_decisions import InputError
from prostate_decisions.methods.distributions import Distribution
from prostate_decisions.methods.waiting import draw, waiting_tables


@given(st.floats(0.01, 0.99), st.floats(0.05, 0.95))
def test_fitted_betas_and_gammas_have_the_given_moments(mean, share):
    sd = share * np.sqrt(mean * (1 - mean))
    assert stats.beta.stats(*Distribution(kind="beta", sd=sd).fitted(mean)) == pytest.approx((mean, sd**2))
    shape, rate = Distribution(kind="gamma", sd=sd).fitted(mean)
    assert stats.gamma.stats(shape, scale=1 / rate) == pytest.approx((mean, sd**2))


@pytest.mark.parametrize("mode", [2, 3, 5, 8])
def test_a_pert_has_the_textbook_mean_even_with_its_mode_at_an_end(mode):
    draws = Distribution(kind="pert", low=2, high=8).sample(mode, np.random.default_rng(1), 100_000)
    assert draws.mean() == pytest.approx((2 + 4 * mode + 8) / 6, abs=0.015)
    assert 2 <= draws.min() < draws.max() <= 8


@pytest.mark.parametrize(
    ("spread", "reference"),
    [
        (Distribution(kind="uniform", low=0, high=0.1), stats.uniform(0, 0.1)),
        (Distribution(kind="beta", sd=stats.beta.std(2, 38)), stats.beta(2, 38)),
    ],
)
def test_a_mans_own_probability_folds_into_one_exact_curve(spread, reference):
    periods = np.array([0, 1, 7.5, 60])
    assert spread.escape(0.05, periods) == pytest.approx(
        [reference.expect(lambda p, n=n: (1 - p) ** n) for n in periods]
    )


@given(
    st.floats(0, 1),
    st.sampled_from(
        [
            {"kind": "beta", "sd": 0.29},
            {"kind": "pert", "low": 0.4, "high": 0.8},
            {"kind": "uniform", "low": 0, "high": 1},
        ]
    ),
)
def test_a_distribution_follows_its_value_anywhere(value, spec):
    value = round(value, 6)
    assert Distribution.build(spec).moved(0.5, value).misfit(value) is None


@pytest.mark.parametrize(
    "spec",
    [
        {"kind": "beta"},
        {"kind": "pert", "low": 1, "high": 0},
        {"kind": "cauchy", "sd": 1},
        {"kind": "gamma", "sd": 0},
    ],
)
def test_an_impossible_distribution_is_refused(spec):
    with pytest.raises(InputError):
        Distribution.build(spec)


@given(
    st.lists(st.floats(0, 1), min_size=1, max_size=40),
    st.floats(0, 1, exclude_max=True),
    st.sampled_from([2, 64]),
)
def test_a_drawn_waiting_time_is_what_a_linear_search_finds(points, u, buckets):
    curve = sorted(points, reverse=True)
    tables = waiting_tables(np.array([curve]), buckets)
    for target in (u, *(point for point in curve if point < 1)):
        assert draw(*tables, 0, target) == sum(point > target for point in curve)
