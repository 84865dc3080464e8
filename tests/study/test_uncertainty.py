"""Uncertainty follows the values that a user sets."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prostate_decisions import Study


@pytest.fixture
def opened(saved):
    return lambda text: Study.open(saved(text, "params.yaml").parent)


def test_a_range_is_scaled_with_its_value_from_the_file_and_from_python(opened, study):
    hers = opened("surveillance_overrides: {p_operative_death: 0.001}").decision("surveillance")
    draws = hers.sample(4000)["p_operative_death"]
    # The paper has 0.004, from 0.003 to 0.005.
    assert 0.00075 <= draws.min() < 0.0008 and 0.0012 < draws.max() <= 0.00125
    assert draws.mean() == pytest.approx(0.001, rel=0.01)
    in_python = study.decision("surveillance").with_values(p_operative_death=0.001)
    assert in_python.sample(4000)["p_operative_death"].equals(draws)


def test_a_beta_keeps_its_coefficient_of_variation(study):
    draws = study.decision("radiotherapy").with_values(u_metastasis=0.5).sample(20_000)["u_metastasis"]
    assert (draws.mean(), draws.std()) == pytest.approx((0.5, 0.5 * 0.11 / 0.25), rel=0.02)


def test_calibration_and_the_spread_between_men_keep_the_papers_sd(opened):
    model = opened("radiotherapy_overrides: {age: 55}").decision("radiotherapy").model
    assert model.parameters.p_recurrence_early != 0.00968
    assert (model.distribution("p_recurrence_early").sd, model.distribution("age").sd) == (0.000885, 5.9)


@given(st.floats(1e-6, 1), st.sampled_from(["u_ed", "u_responsive", "u_after_radiotherapy", "u_metastasis"]))
def test_any_utility_gives_valid_draws_around_it(value, name):
    decision = Study.released().decision(
        "surveillance" if name in ("u_ed", "u_responsive") else "radiotherapy"
    )
    changed = decision.with_values(**{name: value})
    assert changed.model.distribution(name).misfit(value) is None
    draws = changed.sample(200)
    assert draws[name].between(0, 1).all() if name in draws else value == 1


def test_a_distribution_of_her_own_stays_as_she_gave_it(opened):
    hers = opened("surveillance_distributions: {u_ed: {kind: pert, low: 0.7, high: 0.95}}").decision(
        "surveillance"
    )
    spread = hers.with_values(u_ed=0.75).model.distribution("u_ed")
    assert (spread.low, spread.high) == (0.7, 0.95)


@pytest.mark.parametrize(
    ("text", "drawn"),
    [
        ("seed: 2", True),
        ("surveillance_overrides: {discount_rate: 0.03}", False),
        (
            "surveillance_overrides: {discount_rate: 0.035}\nsurveillance_ranges: {discount_rate: [0, 0.05]}",
            False,
        ),
        (
            "surveillance_overrides: {discount_rate: 0.035}\n"
            "surveillance_distributions: {discount_rate: {kind: pert, low: 0.01, high: 0.05}}",
            True,
        ),
    ],
)
def test_a_discount_rate_that_she_sets_is_drawn_only_if_she_asks(opened, text, drawn):
    assert ("discount_rate" in opened(text).decision("surveillance").sample(5)) == drawn


def test_the_one_analysis_of_radiotherapy_draws_the_treatment_effect_and_our_stand_ins(opened):
    drawn = opened("information_draws: 400").probabilistic("radiotherapy").drawn().set_index("parameter")
    assert drawn.loc["rr_adjuvant_early", "drawn_from"] == "a calibration's posterior, jointly"
    assert drawn.loc["p_metastasis", "drawn_from"] == "PERT, 0.002 to 0.01"


def test_in_that_analysis_what_she_sets_leaves_the_posterior_and_takes_its_range_along(opened):
    hers = opened(
        "information_draws: 400\n"
        "radiotherapy_overrides: {rr_adjuvant_early: 0.6, p_metastasis: 0.01438}\n"
        "radiotherapy_distributions: {rr_adjuvant_late: {kind: lognormal, sd: 0.1}}"
    )
    drawn = hers.probabilistic("radiotherapy").drawn().set_index("parameter")["drawn_from"]
    assert "rr_adjuvant_early" not in drawn
    assert drawn["rr_adjuvant_late"] == "lognormal, SD 0.1"
    assert drawn["p_metastasis"] == "PERT, 0.004 to 0.02"  # twice the stand-in, 0.00719
