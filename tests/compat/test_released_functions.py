"""Functions that only the first release's notebooks call."""

import numpy as np
import pytest

from prostate_decisions import Study
from prostate_decisions.methods.sensitivity import cloud_interval, holds_from, last_crossing
from prostate_decisions.surveillance.model import READINGS
from prostate_decisions.surveillance.transitions import delay_hazard_ratio, delay_of

AGES = np.array([50, 51, 52, 53])


def test_the_crossing_is_interpolated_and_missing_where_there_is_none():
    assert last_crossing(AGES, np.array([3, 1, -3, -4])) == 51.25
    assert np.isnan([last_crossing(AGES, np.full(4, sign)) for sign in (-1, 1)]).all()


def test_a_threshold_must_hold_to_the_last_age():
    assert holds_from(AGES, np.array([True, False, True, True])) == 52
    assert np.isnan(holds_from(AGES, np.array([True, True, True, False])))


def test_the_cloud_of_two_normal_outcomes_has_the_chi_squared_radius():
    low, high = cloud_interval(np.random.default_rng(1).standard_normal((100_000, 2)) * [1, 100])
    radius = np.sqrt(-2 * np.log(0.05))
    assert [*high, *-low] == pytest.approx([radius, 100 * radius] * 2, rel=0.02)


@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("p_upgrade", [0.02, 0.5])  # below and above the probability of treatment
def test_the_hazard_ratio_of_delay_is_the_declarations(reading, p_upgrade):
    decision = Study.released().decision("surveillance").with_values(reading=reading, p_upgrade=p_upgrade)
    ratio = delay_hazard_ratio(decision.model.records()[0], delay_of("surveillance", reading))
    assert ratio == pytest.approx(decision.delay_hazard_ratio)
