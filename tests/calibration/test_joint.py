"""The joint fit to Canary PASS, ProtecT and Lu-Yao, and a user's cohort added to it."""

import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.posterior import released_fit, side_by_side
from prostate_decisions import InputError, calibrate
from prostate_decisions.study.updated import updated_draws

HEADER = "strategy,endpoint,years,value,low,high,age\n"
TREATED = "surveillance,treated,10,49,47,52,63\n"


@pytest.fixture(scope="module")
def fit():
    return released_fit()


def test_the_package_carries_this_posterior(fit):
    assert fit.fits and not fit.warnings
    packaged = pd.DataFrame(updated_draws("surveillance"))
    assert list(packaged) == list(fit.carried)
    assert (abs(packaged.median() - fit.carried.median()) < 0.2 * packaged.std()).all()


def test_each_fitted_figure_is_the_decision_models_own_with_that_studys_men(fit):
    draw = fit.draws.iloc[[0]]
    own = draw.filter(like="(ProtecT)").iloc[0].rename(lambda name: name.split()[0])
    men = fit.decision.with_values(**{**fit.carried.iloc[0], **own}, p_higher_grade=0.33, age=62)
    # Its follow-up ran from 11 to 21 years, with a median of 15.
    by_hand = np.mean([men.endpoint("metastasis", years) for years in (12, 14, 16.5, 19.5)], axis=0)
    table = fit._likelihood.table
    free = fit._likelihood.predict({name: values.to_numpy() for name, values in draw.items()})[0]
    ours = pd.Series(1 - free, table.index)[table.eval("study == 'ProtecT' and endpoint == 'metastasis'")]
    assert list(ours) == pytest.approx(by_hand)


def test_it_gives_protect_more_metastases_under_monitoring_and_leaves_two_cohorts_unseen(fit):
    arms = fit.targets.query("study == 'ProtecT' and endpoint == 'metastasis'").set_index("strategy")
    assert arms["fitted"].between(arms["low"], arms["high"]).all()
    assert arms["fitted"]["surveillance"] > 1.4 * arms["fitted"]["surgery"]
    assert set(fit.targets["study"]) == {"Canary PASS", "ProtecT", "Lu-Yao"}


@pytest.mark.parametrize(
    ("study", "strategy", "worse", "sign"),
    [
        ("Canary PASS", "surveillance", 12, 1),
        ("ProtecT", "surveillance", 20, 1),
        ("ProtecT", "surgery", 10, -1),
    ],
)
def test_more_metastases_under_a_strategy_worsen_its_standing(fit, study, strategy, worse, sign):
    (row,) = fit.targets.query("study == @study and strategy == @strategy and endpoint == 'metastasis'").index
    values = fit.what_if(pd.DataFrame({row: [worse]})).drop(columns="miss").iloc[0]
    assert sign * (fit.decision.with_values(**values).incremental() - fit.decision.incremental()) > 0.01


def test_what_was_observed_changes_nothing(fit):
    same = fit.what_if(fit.targets[["observed"]].T).drop(columns="miss").iloc[0]
    assert list(same) == pytest.approx(list(fit.carried.median()), rel=0.02)


def test_a_cohort_with_many_metastases_is_fitted_and_reverses_the_decision(cli, saved, fit):
    path = saved(HEADER + TREATED + "surveillance,metastasis,10,12,10,14,63\n")
    status, output, _ = cli("calibrate", "surveillance", path, "--evidence", "updated", "--json")
    result = json.loads(output)
    assert (status, result["fits"]) == (0, True)
    assert [(each["study"], each["observed"]) for each in result["targets"][:2]] == [
        ("Your cohort", 49),
        ("Your cohort", 12),
    ]
    assert len(result["targets"]) == 2 + len(fit.targets)
    assert result["incremental_qalys"]["mean"] > 0 > fit.decision.incremental()


@pytest.mark.slow
def test_a_cohort_that_says_almost_nothing_leaves_the_answer(saved, fit):
    vague = calibrate(fit.decision, saved(HEADER + "surveillance,metastasis,10,2,0.01,60,63\n"))
    assert list(vague.incremental.loc["qalys"]) == pytest.approx(list(fit.incremental.loc["qalys"]), abs=0.02)


def test_a_study_that_is_already_in_the_evidence_is_refused(saved, fit):
    with pytest.raises(InputError, match="already has protect, and would count its men twice"):
        calibrate(fit.decision, saved(f"study,{HEADER}protect,{TREATED}"))


@pytest.mark.slow
def test_markov_chain_monte_carlo_finds_the_same_posterior(fit):
    both = side_by_side(fit, steps=1600)
    assert (abs(both["mean"] - both["mcmc_mean"]) < 0.25 * both["sd"]).all()
    assert list(both["sd"]) == pytest.approx(list(both["mcmc_sd"]), rel=0.2)
