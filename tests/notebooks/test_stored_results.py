"""What the notebooks stored, against hand arithmetic and against each other."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

from prostate_decisions.compat.surveillance import surgery_gain


def table(name):
    return pd.read_csv(ROOT / "reports/tables" / f"{name}.csv")


def test_lorents_prostatectomy_by_hand():
    before = 0.837 * (0.58 * 0.89 + 0.11 * 0.78 + 0.31)
    assert list(table("lorent2019/six_utilities")["recomputed"][:2]) == pytest.approx(
        [before, before * 0.69 * (0.25 + 0.67) / 2]
    )


def test_elliotts_observation_by_the_linearity_of_added_disutilities():
    assert table("elliott2011/final_utilities")["observation"][0] == pytest.approx(
        1 - 0.88 * 0.11 - 0.03 * 0.17 - 0.1 * 0.12 - 0.05 * 0.29
    )
    errors = table("elliott2011/joint_rules").set_index("rule")["summed_error"]
    assert errors["additive"] == pytest.approx(0.06 + 0.16 + 0.03 + 0.02)


def test_table_s3_is_the_mean_of_the_best_sets_in_figure_s3():
    sets = pd.read_csv(ROOT / "figures/wallis2017/figure_s3_goodness_of_fit.csv")
    calibrated = table("wallis2017/table_s3_calibrated_parameters").set_index("parameter")["calibrated"]
    assert len(sets) == 15_625
    assert list(sets.nsmallest(156, "gof")[calibrated.index].mean()) == pytest.approx(
        list(calibrated), rel=0.01
    )


def test_the_2d_run_agrees_with_the_exact_solver_at_every_size():
    assert table("wallis2017/stability").eval("abs(difference - exact_difference) < 4 * se_from_men").all()


def test_the_choice_changes_in_the_year_before_each_crossing_age(watched):
    thresholds = table("liu2012/threshold_ages")
    assert list(thresholds) == ["reading", "health", "crossing_age", "age_95", "age_95_all_varied"]
    for row in thresholds.dropna(subset="crossing_age").itertuples():
        before, after = (
            surgery_gain(watched.with_values(reading=row.reading), row.crossing_age - n, row.health)
            for n in (1, 0)
        )
        assert before > 0 > after


def test_evppi_agrees_with_its_references():
    checks = table("extensions/information_checks")
    assert (
        abs(checks["regression"] - checks["reference"])
        < 4 * np.hypot(checks["regression_se"], checks["reference_se"])
    ).all()
    values = table("extensions/value_of_information")
    assert list(values)[:4] == ["decision", "parameter", "evppi", "evpi"]
    # Knowing every utility is worth no less than knowing one of them, though each has its own regression.
    for _, rows in values.set_index("parameter").groupby("decision"):
        together = rows.loc["All utilities"]
        assert (
            together["evppi"] + 2 * together["evppi_se"] > rows.filter(regex="^u_", axis=0)["evppi"].max() > 0
        )
    for decision, evpi in values.groupby("decision")["evpi"].first().items():
        outputs = table(f"extensions/{decision}_outputs")
        assert len(outputs) == len(table(f"extensions/{decision}_inputs"))
        assert outputs.max(axis=1).mean() - outputs.mean().max() == pytest.approx(evpi, abs=1e-4)


def test_the_ages_with_every_utility_varied_follow_the_share_of_draws_won():
    wins = pd.read_csv(ROOT / "figures/liu2012/surveillance_wins.csv")
    last_in_doubt = wins.query("varied_per_text <= 0.95").groupby(["reading", "health"])["age"].max()
    ages = table("liu2012/abstract_ages").set_index(["reading", "health"])["with_noise_per_text"]
    assert (ages - (last_in_doubt + 1)).isin([0, 1]).all()  # simulation noise can add a year


def test_counting_only_the_worst_utility_gives_one_lead_in_both_notebooks():
    months = table("wallis2017/one_at_a_time").set_index("change")["quality_adjusted_months"]
    qalys = table("extensions/decisions_by_rule").set_index("difference")["minimum"]
    assert months.filter(like="worst utility").item() == round(12 * qalys["Salvage minus adjuvant"], 1)
