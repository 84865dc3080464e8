"""The time horizon, utilities by age, and the share who get salvage."""

import json

import numpy as np
import pytest


def test_a_horizon_cuts_the_lifetime_curve_short(study):
    decision = study.decision("surveillance")
    curves = decision.curves().query("years <= 10")
    worth = (curves["utility"] / 1.03 ** curves["years"]).groupby(curves["strategy"], sort=False)
    expected = worth.agg(lambda each: np.trapezoid(each, dx=0.25))
    assert decision.with_values(horizon_years=10).outcomes()["qalys"].tolist() == pytest.approx(
        expected.tolist()
    )
    assert decision.with_values(horizon_years=80).incremental() == pytest.approx(
        decision.incremental(), abs=1e-13
    )


@pytest.mark.parametrize("name", ["surveillance", "radiotherapy"])
def test_age_adjusted_utilities_follow_the_published_formula(study, name):
    decision = study.decision(name, age=60)
    curves, adjusted = decision.curves(), decision.with_values(age_adjusted=1)
    age = 60 + curves["years"]
    population = 0.9508566 + 0.0212126 - 0.0002587 * age - 0.0000332 * age**2
    worth = (curves["utility"] * population / 1.03 ** curves["years"]).groupby(curves["strategy"], sort=False)
    expected = worth.agg(lambda each: np.trapezoid(each, dx=1 / decision.cycles_per_year)).tolist()
    time = adjusted.time_in_states()
    assert adjusted.outcomes()["qalys"].tolist() == pytest.approx(expected)
    assert (time["years"] * time["utility"]).groupby(
        time["strategy"], sort=False
    ).sum().tolist() == pytest.approx(expected)
    assert adjusted.outcomes()["life_years"].equals(decision.outcomes()["life_years"])


def test_the_settings_reach_a_simulated_cohort_of_many_ages(study):
    decision = study.decision("radiotherapy").with_values(age_adjusted=1, p_salvage=0.6)
    exact = decision.outcomes().set_index("strategy")
    for row in decision.simulate(500_000, seed=1).itertuples():
        assert abs(row.mean - exact.loc[row.strategy, row.outcome]) <= 4 * row.standard_error + 1e-9


def test_salvage_for_a_share_of_recurrences_irradiates_that_share(study):
    decision = study.decision("radiotherapy", age=65)
    every, some = decision.outcomes(), decision.with_values(p_salvage=0.75).outcomes()
    assert some["irradiated"].tolist() == pytest.approx([1, 0.75 * every["irradiated"][1]])
    assert some["qalys"][0] == every["qalys"][0] and some["metastasis"][1] > every["metastasis"][1]


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("surveillance", "horizon_years", 10),
        ("surveillance", "age_adjusted", 1),
        ("radiotherapy", "p_salvage", 0.5),
    ],
)
def test_each_is_set_by_the_command_a_study_and_a_scenario(study, cli, tmp_path, name, setting, value):
    decision = study.decision(name, age=65)
    expected = decision.with_values(**{setting: value}).incremental()
    assert expected != decision.incremental()
    assert decision.scenarios({"Mine": {setting: value}})["incremental_qalys"][1] == expected
    by_option = json.loads(cli(name, "--set", f"{setting}={value}", "--json")[1])
    (tmp_path / "params.yaml").write_text(f"{name}_overrides: {{{setting}: {value}}}")
    for results in (by_option, json.loads(cli(name, "--json")[1])):
        first, second = (results[each]["qalys"] for each in decision.compared)
        assert first - second == pytest.approx(expected)


@pytest.mark.parametrize("sd", [1e-5, 1e-6])
def test_a_very_narrow_spread_between_men_is_as_good_as_none(study, sd):
    decision = study.decision("radiotherapy", age=65)
    narrow, fixed = (
        decision.with_distributions(p_bowel=each) for each in ({"kind": "beta", "sd": sd}, "fixed")
    )
    assert narrow.incremental() == pytest.approx(fixed.incremental(), abs=1e-5)
