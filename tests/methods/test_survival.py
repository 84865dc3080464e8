import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from prostate_decisions import InputError
from prostate_decisions.methods.results import net_survival
from prostate_decisions.methods.survival import Arm, implied_censoring, kaplan_meier


def estimate(events, censored):
    survival = np.empty(11)
    kaplan_meier(*(np.bincount(np.array(times, int), minlength=11) for times in (events, censored)), survival)
    return survival


def arm(survival, at_risk):
    return Arm(
        "A", np.arange(len(survival), dtype=float), np.array(survival, float), np.array(at_risk, float)
    )


def test_a_man_censored_with_a_tied_death_was_at_risk_and_the_curve_steps():
    assert estimate([2, 5], [2, 9])[:6].tolist() == [1, 1, 0.75, 0.75, 0.75, 0.375]


@given(st.lists(st.integers(0, 10), min_size=1), st.lists(st.integers(0, 10)))
def test_kaplan_meier_agrees_with_scipy(events, censored):
    reference = stats.ecdf(stats.CensoredData(events, right=censored)).sf.evaluate(np.arange(11))
    assert estimate(events, censored) == pytest.approx(reference)


def test_censoring_by_hand():
    # Year 1: 10 events and 10 censored. Year 2: 40 events of 80, and 30 censored.
    fit = implied_censoring(arm([1, 0.9, 0.45], [100, 80, 10]))
    assert fit.table["events"] == pytest.approx([0, 10, 40])
    assert fit.table["proportion"] == pytest.approx([0, 0.1, 0.3])
    assert (fit.mean, fit.sd**2, fit.shape, fit.rate) == pytest.approx(
        (1.75, 0.1875, 1.75**2 / 0.1875, 1.75 / 0.1875)
    )


def test_negative_censoring_counts_as_none_and_warns():
    fit = implied_censoring(arm([1, 0.8, 0.8, 0.8], [100, 85, 75, 65]))
    assert fit.mean == pytest.approx(2.5)
    assert "-5.00 men" in fit.warnings[0]


def test_an_arm_without_censoring_has_no_gamma_fit():
    with pytest.raises(InputError, match="at least two intervals"):
        implied_censoring(arm([1, 0.5, 0.25], [100, 50, 25]))


def test_net_survival_ignores_a_competing_risk():
    at_risk = 0.7 ** np.arange(6)  # each cycle, 10% have the event and 20% leave otherwise
    incidence = np.append(0, np.cumsum(0.1 * at_risk[:-1]))
    assert net_survival(incidence, at_risk) == pytest.approx(0.9 ** np.arange(6))
