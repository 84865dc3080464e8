"""The model with progression, against Liu's model and against closed forms."""

import numpy as np
import pytest
from scipy.linalg import expm


@pytest.fixture(scope="module")
def updated(study):
    return study.decision("surveillance", evidence="updated")


def test_with_no_progression_it_is_lius_model_with_no_harm_of_delay(study, updated):
    shared = {"p_treatment": 0.1, "treatment_decline": 0.05, "p_recurrence": 0.03, "p_metastasis": 0.02}
    shared |= {"p_unresponsive": 0.3}
    ours = updated.with_values(p_upgrade=0, p_metastasis_low_grade=0, **shared).outcomes()
    lius = study.decision("surveillance").with_values(hr_intermediate_risk=1, **shared).outcomes()
    assert ours.iloc[:, 1:].to_numpy() == pytest.approx(lius.iloc[:, 1:].to_numpy(), abs=1e-9)


def test_a_man_at_the_higher_grade_has_the_risks_of_lius_delayed_surgery(study, updated):
    shared = {"p_treatment": 0.1, "treatment_decline": 0, "p_recurrence": 0.03, "p_metastasis": 0.02}
    shared |= {"p_unresponsive": 0.3, "hr_intermediate_risk": 4}
    ours = updated.with_values(p_higher_grade=1, p_upgrade_found=0, p_metastasis_higher_grade=0, **shared)
    lius = study.decision("surveillance").with_values(**shared)
    assert ours.solve()["surveillance"].outcomes == pytest.approx(lius.solve()["surveillance"].outcomes)


def test_untreated_men_follow_the_markov_chain_in_continuous_time(updated):
    chances = {"p_upgrade": 0.05, "p_metastasis_low_grade": 0.004, "p_metastasis_higher_grade": 0.03}
    chances |= {"p_treatment": 0.02, "p_upgrade_found": 0.1}
    rise, low, higher, choice, found = -np.log1p(-np.array(list(chances.values())))
    # Low grade, higher grade, metastasis before treatment, treated.
    rates = np.array([[0, rise, low, choice], [0, 0, higher, choice + found], [0] * 4, [0] * 4])
    expected = np.array([0.8, 0.2, 0, 0]) @ expm(15 * (rates - np.diag(rates.sum(axis=1))))
    cured = {"p_recurrence": 0, "p_residual_disease": 0, "hr_other_death": 1e-9, "treatment_decline": 0}
    men = updated.with_values(p_higher_grade=0.2, **chances, **cured)
    ours = [men.endpoint(name, 15)["surveillance"] for name in ("metastasis", "treated")]
    assert ours == pytest.approx(expected[2:], rel=0.015)  # a cycle is a quarter


@pytest.mark.parametrize("name", ["p_upgrade", "p_metastasis_low_grade", "p_metastasis_higher_grade"])
def test_faster_progression_harms_only_the_men_who_wait(updated, name):
    before, after = (each.outcomes()["qalys"] for each in (updated, updated.with_values(**{name: 0.1})))
    assert after[0] == pytest.approx(before[0]) and after[1] < before[1] - 0.01


def test_waiting_brings_more_metastases_than_surgery_and_no_treatment_more_still(updated):
    surgery, surveillance = updated.outcomes()["metastasis"]
    untreated = updated.with_values(p_treatment=0, p_upgrade_found=0).outcomes()["metastasis"][1]
    assert surgery < surveillance < untreated
