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


@pytest.mark.parametrize("kind", ["normal", "lognormal"])
def test_a_normal_or_lognormal_cost_has_the_given_mean_and_sd(watched, kind):
    model = watched.with_values(c_surgery=9000).with_distributions(
        {"c_surgery": Distribution(kind=kind, sd=2000)}
    )
    draws = model.sample(100_000, seed=1)["c_surgery"]
    assert (draws.mean(), draws.std()) == pytest.approx((9000, 2000), abs=25)
    assert stats.skew(draws) == pytest.approx(0.68 if kind == "lognormal" else 0, abs=0.05)


def test_a_normal_is_cut_to_the_valid_range_unless_that_removes_too_much(watched):
    model = watched.with_values(u_ed=0.9).with_distributions({"u_ed": Distribution(kind="normal", sd=0.05)})
    assert (
        stats.kstest(model.sample(20_000, seed=1)["u_ed"], stats.truncnorm(-18, 2, 0.9, 0.05).cdf).pvalue
        > 0.01
    )
    with pytest.raises(InputError, match=r"u_ed: 15\.9% of a normal .* outside the valid range, 0 to 1"):
        model.with_values(u_ed=0.95).sample(10, seed=1)
    with pytest.raises(InputError, match=r"c_ed: 50\.0% of a normal"):
        watched.with_distributions({"c_ed": Distribution(kind="normal", sd=1)})


def test_joint_draws_stay_together_until_a_parameter_is_set(watched):
    values = np.linspace(0.01, 0.2, 50)
    model = watched.with_joint_draws({"p_treatment": values, "hr_other_death": 10 * values})
    draws = model.sample(2000, seed=1)
    assert (draws["hr_other_death"] == 10 * draws["p_treatment"]).all()
    assert set(draws["p_treatment"]) == set(values)
    assert (draws["u_ed"] == watched.sample(2000, seed=1)["u_ed"]).all()
    assert (model.sample(2000, seed=2)["p_treatment"] != draws["p_treatment"]).any()
    assert "hr_other_death" not in model.with_values(hr_other_death=2).sample(5, seed=1)
    assert "p_treatment" not in model.with_distributions({"p_treatment": Distribution(kind="fixed")}).sample(
        5, 1
    )
    with pytest.raises(InputError, match=r"p_treatment is 2\.0"):
        watched.with_joint_draws({"p_treatment": 10 * values})
