"""The search's own solver against the package's."""

import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

sys.path.insert(0, str(ROOT / "notebooks"))
from support import gap_search

READINGS = ["as_written", "unweighted", "all_transitions"]


@pytest.mark.parametrize("seed", range(3))
def test_the_search_solves_the_three_readings_as_the_package_does(study, seed):
    rng, base = np.random.default_rng(seed), study.decision("surveillance")
    man = {"age": rng.uniform(50, 80), "health": ("poor", "average", "excellent")[seed]}
    decision = base.with_values(**base.sample(2, seed).iloc[0], treatment_decline=0.1 * seed, **man)
    rows = pd.DataFrame(map(gap_search.defaults, READINGS))
    solved = gap_search.Solver(decision, rows, decision.model.life_table).incremental(**man)
    for outcome in ("qalys", "life_years", "cancer_mortality", "side_effect_years"):
        expected = [decision.with_values(reading=name).incremental(outcome) for name in READINGS]
        assert list(solved[outcome]) == pytest.approx(expected, abs=1e-6)


def test_entering_the_life_table_a_year_younger_is_a_younger_mans_mortality(study):
    decision, row = study.decision("surveillance"), gap_search.defaults("unweighted")
    rows = pd.DataFrame([row]).assign(entry_age="a year younger")
    ours = gap_search.Solver(decision, rows, None).endpoint("surgery", "overall_mortality", 12, 67)
    assert ours[0] == pytest.approx(decision.with_values(age=66).endpoint("overall_mortality", 12)["surgery"])
