"""The search's own solver against the package's, and the stored audit against direct solving."""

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


def test_each_stored_reversal_of_wallis_makes_the_strategies_equal(study):
    decision, labels = study.decision("radiotherapy"), study.labels("wallis2017")
    table = pd.read_csv(ROOT / "reports/tables/extensions/conclusions_reversals.csv")
    rows = table[table["paper"] == "Wallis 2017"]
    assert len(rows)
    for row in rows.itertuples():
        name = next(name for name, label in labels.items() if label == row.input)
        assert decision.with_values(**{name: row.reversed_at}).incremental() == pytest.approx(0, abs=1e-5)


def test_each_papers_share_is_the_mean_over_any_one_gaps_options():
    conclusions = pd.read_csv(ROOT / "reports/conclusions.csv")
    assert list(conclusions) == ["paper", "conclusion", "holds", "share_of_readings", "reversed_by"]
    options = pd.read_csv(ROOT / "reports/tables/extensions/conclusions_by_option.csv")
    for (paper, _), rows in options.groupby(["paper", "gap"]):
        share = conclusions.set_index("paper")["share_of_readings"][paper.replace(" ", "").lower()]
        assert np.average(rows["per_cent_true"], weights=rows["readings"]) == pytest.approx(100 * share)
