"""Calibration by likelihood, against closed forms and against studies simulated with known parameters."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from scipy import stats

from benchmarks.coverage import TRUTHS, intervals, simulated_trial
from prostate_decisions import Grid, InputError, Study, calibrate
from prostate_decisions.calibration.sampler import sample_posterior, tail_shape
from prostate_decisions.calibration.targets import deviance

HEADER = "strategy,endpoint,years,value,low,high,age\n"
COHORT = HEADER + "surveillance,treated,10,49,47,52,63\nsurveillance,metastasis,10,1.4,0.7,2,63\n"


@pytest.fixture(scope="module")
def radiotherapy(study):
    return study.decision("radiotherapy", calibrated={})


@pytest.fixture(scope="module")
def fit(radiotherapy, study):
    return calibrate(radiotherapy, study.arms, seed=1)


def trial_with(hazards):
    """The paper's trial with its hazards multiplied, and the same share of the survivors censored."""
    trial = pd.read_csv(ROOT / "data/wallis2017/trial.csv").drop(columns=["status", "source"])
    survival = trial["survival"] ** hazards
    return trial.assign(survival=survival, at_risk=(trial["at_risk"] * survival / trial["survival"]).round())


@pytest.mark.parametrize("observed", [0.5, 6.0])
def test_the_sampler_gives_a_normal_posterior_near_the_prior_and_far_from_it(observed):
    sample = sample_posterior(lambda x: -(((x[:, 0] - observed) / 0.2) ** 2) / 2, 2, seed=3)
    precision = 1 + 1 / 0.2**2
    assert sample.draws.mean(axis=0) == pytest.approx([observed / 0.2**2 / precision, 0], abs=0.1)
    assert sample.draws.std(axis=0) == pytest.approx([precision**-0.5, 1], rel=0.1)
    assert sample.effective_size > 1000


@pytest.mark.parametrize("shape", [0.2, 0.9])
def test_the_tail_of_the_weights_is_that_of_a_known_pareto(shape):
    assert tail_shape(stats.genpareto(shape).rvs(50_000, random_state=1)) == pytest.approx(shape, abs=0.15)


def test_each_interval_is_a_binomial_among_its_men_at_risk():
    targets = pd.DataFrame({"first": [True, False], "free": [0.8, 0.6], "at_risk": [100, 40]})
    events, men = np.array([20, 10]), np.array([100, 40])
    by_hand = 2 * (stats.binom.logpmf(events, men, [0.2, 0.25]) - stats.binom.logpmf(events, men, [0.1, 0.5]))
    assert deviance(targets, np.array([[0.9, 0.45]]))[0] == pytest.approx(by_hand.sum())


def test_a_seed_fixes_the_result(fit, radiotherapy, study):
    assert fit.fits
    assert fit.draws.equals(calibrate(radiotherapy, study.arms, seed=1).draws)
    assert not fit.draws.equals(calibrate(radiotherapy, study.arms, seed=2).draws)


def test_the_decision_draws_whole_rows_of_the_posterior(fit):
    drawn = fit.decision.sample(50, seed=1)[fit.draws.columns]
    assert set(map(tuple, drawn.to_numpy())) <= set(map(tuple, fit.draws.to_numpy()))


def test_a_trial_that_the_grid_misses_is_warned_of_there_and_fitted_here(radiotherapy, saved, tmp_path):
    trial = saved(trial_with(0.3).to_csv(index=False), "trial.csv")
    saved("trial_file: trial.csv\n", "params.yaml")
    grid = Grid(Study.open(tmp_path))
    assert any("miss" in text for text in grid.warnings(grid.distances()))
    fitted = calibrate(radiotherapy, trial)
    assert fitted.fits
    assert (fitted.targets["fitted"] - fitted.targets["observed"]).abs().max() < 0.03


def test_two_identical_arms_give_relative_risks_around_one(radiotherapy):
    salvage = trial_with(1).query("arm == 'Salvage'")
    found = calibrate(radiotherapy, pd.concat([salvage, salvage.assign(arm="Adjuvant")])).parameters
    risks = found[found["parameter"].str.startswith("rr_")]
    assert list(risks["median"]) == pytest.approx([1, 1], abs=0.12)


def test_intervals_narrow_with_the_root_of_the_men(radiotherapy):
    truth, rng = radiotherapy.model.with_values(**TRUTHS["radiotherapy"]["near"]), np.random.default_rng(1)
    few, many = (
        calibrate(radiotherapy, simulated_trial(truth, men, rng))
        .draws["rr_adjuvant_early"]
        .apply(np.log)
        .std()
        for men in (300, 4800)
    )
    assert 2 < few / many < 5


@pytest.mark.slow
@pytest.mark.parametrize("place", ["near", "far"])
@pytest.mark.parametrize("design", ["trial", "both arms"])
def test_the_intervals_cover_known_parameters(design, place):
    found = intervals(design, place, men=2000, studies=10)
    assert found["covered"].drop("qalys").mean() > 0.85
    assert found["fits"].mean() > 0.85
    # True coverage of 90% gives under 7 in 10 about one time in 80.
    assert found.loc["qalys", "covered"].sum() >= 7


@pytest.mark.slow
@pytest.mark.parametrize("place", ["near", "far"])
def test_the_qaly_interval_of_one_cohort_covers_the_truth_or_the_fit_is_refused(place):
    found = intervals("one cohort", place, men=2000, studies=10).loc["qalys"]
    assert (found["covered"] | ~found["fits"]).sum() >= 9
    assert found["covered"].sum() >= 7


def test_one_cohort_cannot_show_the_harm_of_delay_and_the_user_is_told(cli, saved):
    warning, path = "the harm of delay cannot be told", saved(COHORT)
    assert warning in cli("calibrate", "surveillance", path)[2]
    assert (
        warning not in cli("calibrate", "surveillance", path, "--prior", "hr_intermediate_risk=1.9,0.15")[2]
    )


def test_the_command_gives_the_documented_json_in_the_files_unit(cli, saved):
    status, output, _ = cli("calibrate", "surveillance", saved(COHORT), "--json")
    result = json.loads(output)
    assert (status, result["fits"]) == (0, True)
    assert [target["observed"] for target in result["targets"]] == [49, 1.4]
    assert result["targets"][0]["fitted"] == pytest.approx(49, abs=1.5)
    for ends, middle in [
        (result["incremental_qalys"], "mean"),
        (result["parameters"]["p_treatment"], "median"),
    ]:
        assert ends["low"] < ends[middle] < ends["high"]


def test_targets_out_of_the_models_reach_do_not_fit(cli, saved):
    # Untreated men never progress, so metastasis cannot be commoner than treatment.
    targets = HEADER + "surveillance,treated,10,5,4,6,63\nsurveillance,metastasis,10,30,28,32,63\n"
    status, output, errors = cli("calibrate", "surveillance", saved(targets), "--json")
    assert (status, json.loads(output)["fits"]) == (0, False)
    assert "does not fit" in errors
    assert "structure cannot explain" in errors and "--evidence updated" in errors


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("surveillance,treated,15,30,28,32,63", "contradicts an earlier time"),
        ("surveillance,cancer_mortality,10,5,4,6,63", "contradicts row 3"),
        ("surveillance,treated,5,30,32,35,63", "not a per cent inside its 95% interval"),
        ("surveillance,treatd,5,30,28,32,63", "'treated'"),
    ],
)
def test_contradictory_targets_are_refused_by_row(study, saved, row, cause):
    with pytest.raises(InputError, match=f"row 4.*{cause}"):
        calibrate(study.decision("surveillance"), saved(f"{COHORT}{row}\n"))


def test_a_falling_rate_of_treatment_has_its_closed_form(study):
    falling = study.decision("surveillance").with_values(
        p_treatment=0.2, treatment_decline=0.3, hr_other_death=1e-9
    )
    by_hand = 1 - 0.8 ** ((1 - np.exp(-0.3 * 10)) / 0.3)
    assert falling.endpoint("treated", 10)["surveillance"] == pytest.approx(by_hand, rel=1e-6)
