"""How much a study counts for, what it is allowed to change, and in which direction."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from prostate_decisions import Prior, calibrate
from prostate_decisions.calibration.targets import deviance, of_figures, of_trial
from prostate_decisions.methods.survival import Arm


def cohort(men=2000, strategy="surveillance", **per_cents):
    """Figures at ten years for men of 63, with Wilson's intervals."""
    rows = []
    for endpoint, value in per_cents.items():
        ends = stats.binomtest(round(men * value / 100), men).proportion_ci(method="wilson")
        rows.append((strategy, endpoint, 10, value, 100 * ends.low, 100 * ends.high, 63))
    return pd.DataFrame(rows, columns=["strategy", "endpoint", "years", "value", "low", "high", "age"])


@pytest.fixture(scope="module")
def liu(study):
    return study.decision("surveillance")


def test_the_posterior_of_one_rate_is_prior_times_binomial(liu):
    others = ["hr_intermediate_risk", "p_recurrence", "p_metastasis", "p_unresponsive", "hr_other_death"]
    immortal = liu.with_values(hr_other_death=1e-9)
    priors = dict.fromkeys(others) | {"p_treatment": Prior(0.1, 1)}
    logs = np.log(
        -np.log1p(-calibrate(immortal, cohort(100, treated=40), priors=priors).draws["p_treatment"])
    )
    grid = np.linspace(-5, -1, 2000)
    weights = stats.norm.pdf(grid, np.log(-np.log(0.9))) * stats.binom.pmf(
        40, 100, -np.expm1(-10 * np.exp(grid))
    )
    assert logs.mean() == pytest.approx(np.average(grid, weights=weights), abs=0.02)
    assert logs.std() == pytest.approx(np.sqrt(np.cov(grid, aweights=weights)), rel=0.08)


def test_censored_men_count_for_half_an_interval_and_the_variance_is_greenwoods():
    # Of 200 men, 180 would be left at 1 year and 140 are: 40 were censored. Then 112 would be, and 92 are.
    arm = Arm("Either", np.array([0.0, 1, 2]), np.array([1, 0.9, 0.72]), np.array([200.0, 140, 92]))
    targets = of_trial([arm, arm], years=2).head(2)
    assert list(targets["at_risk"]) == pytest.approx([180, 130])
    variances = np.array([0.9, 0.72]) ** 2 * np.cumsum([0.1 / (180 * 0.9), 0.2 / (130 * 0.8)])
    assert list(targets.eval("free * (1 - free) / men")) == pytest.approx(variances)


@pytest.mark.parametrize(
    "endpoints", [("metastasis", "cancer_mortality"), ("metastasis_free", "cancer_survival")]
)
def test_a_cohorts_cancer_deaths_are_among_its_metastases_as_in_a_multinomial(saved, endpoints):
    def in_file(per_cent):
        return per_cent if endpoints[0] == "metastasis" else 100 - per_cent

    figures = cohort(2000, **dict(zip(endpoints, (in_file(10), in_file(4)), strict=True)))
    targets, _ = of_figures(saved(figures.to_csv(index=False)), None, ["surveillance"], endpoints)
    counts = [1800, 120, 80]  # no metastasis, alive with it, dead of it
    best, modelled = (
        stats.multinomial.logpmf(counts, 2000, p) for p in ([0.9, 0.06, 0.04], [0.87, 0.07, 0.06])
    )
    assert deviance(targets, np.array([[0.94, 0.87]]))[0] == pytest.approx(2 * (best - modelled), rel=0.01)


def test_a_cohorts_mortality_is_fitted_and_does_not_reach_the_decision(liu):
    fit = calibrate(liu, cohort(treated=49, overall_mortality=5))
    assert fit.draws["hr_other_death"].median() < 0.5
    assert fit.decision.values["hr_other_death"] == 1
    assert "hr_other_death" not in fit.decision.sample(5)


@pytest.mark.parametrize("name", ["surveillance", "radiotherapy"])
def test_a_mans_health_multiplies_a_drawn_factor_on_mortality(study, name):
    man = study.decision(name, age=65, health="poor")
    drawn = man.probabilistic(pd.DataFrame({"hr_other_death": [0.7, 1.3]})).qalys
    for row, factor in enumerate([0.7, 1.3]):
        assert list(drawn.iloc[row]) == pytest.approx(
            list(man.with_values(hr_other_death=factor).outcomes()["qalys"])
        )


@pytest.mark.parametrize("priors", [None, {"hr_intermediate_risk": Prior(1.9, 0.15)}])
def test_more_metastases_under_surveillance_favour_surgery_and_leave_its_risks_alone(liu, priors):
    fits = [calibrate(liu, cohort(treated=49, metastasis=seen), priors=priors) for seen in (0.3, 1.4, 6, 12)]
    assert (np.diff([fit.incremental.loc["qalys", "mean"] for fit in fits]) > 0).all()
    after_surgery = [each.outcomes()["qalys"][0] for each in (liu, *(fit.decision for fit in fits))]
    assert after_surgery == pytest.approx([after_surgery[0]] * 5, abs=1e-4)
    assert fits[1].fits and not fits[3].fits


def test_more_metastases_after_surgery_favour_surveillance(liu):
    watched = cohort(treated=49, metastasis=3)
    both = (pd.concat([watched, cohort(strategy="surgery", metastasis=seen)]) for seen in (1, 3))
    better, worse = (calibrate(liu, each) for each in both)
    assert standing(worse, "surgery") < standing(better, "surgery") - 0.1
    assert better.fits and worse.fits


def test_one_cohorts_interval_does_not_narrow_with_more_men(liu):
    few, many = (
        calibrate(liu, cohort(men, treated=49, metastasis=2)).incremental.loc["qalys"]
        for men in (1000, 100_000)
    )
    assert many["high"] - many["low"] > 0.8 * (few["high"] - few["low"]) > 0.5


def standing(fit, strategy):
    return fit.incremental.loc["qalys", "mean"] * (1 if strategy == "surgery" else -1)


NARROW = {"hr_intermediate_risk": Prior(1.9, 0.15)}


@pytest.mark.parametrize("others", [[], [cohort(treated=49)]], ids=["alone", "beside a share treated"])
def test_cancer_outcomes_after_surgery_alone_run_backwards_and_so_do_not_fit(liu, others):
    both = (pd.concat([cohort(strategy="surgery", metastasis=seen), *others]) for seen in (1, 6))
    better, worse = (calibrate(liu, each) for each in both)
    assert standing(worse, "surgery") > standing(better, "surgery")
    for fit in (better, worse):
        assert not fit.fits
        assert "can favour surgery" in repr(fit) and "--evidence updated" in repr(fit)


def test_a_few_men_after_surgery_cannot_let_a_worse_cohort_pass_as_better(liu):
    few = cohort(50, "surgery", metastasis=2)
    both = (pd.concat([few, cohort(treated=49, metastasis=seen)]) for seen in (1.4, 6))
    better, worse = (calibrate(liu, each, priors=NARROW) for each in both)
    assert standing(worse, "surveillance") > standing(better, "surveillance")
    for fit in (better, worse):
        assert not fit.fits and list(fit.checks.query("not passed")["of"]) == ["direction"]
        assert "runs backwards" in repr(fit) and "--evidence updated" in repr(fit)


def test_all_deaths_after_surgery_do_not_open_its_risks_to_a_cohorts_metastases(liu):
    deaths = cohort(strategy="surgery", overall_mortality=20)
    both = (pd.concat([deaths, cohort(treated=49, metastasis=seen)]) for seen in (1.4, 6))
    better, worse = (calibrate(liu, each, priors=NARROW) for each in both)
    assert standing(worse, "surveillance") < standing(better, "surveillance") - 0.1


def test_the_command_says_when_it_reaches_the_targets_but_cannot_judge(cli, saved):
    path = saved(cohort(strategy="surgery", metastasis=2).to_csv(index=False))
    status, output, errors = cli("calibrate", "surveillance", path)
    assert status == 0 and "CANNOT JUDGE THE DECISION" in output
    assert "No target is of men under surveillance" in errors
