import pandas as pd
import pytest

from prostate_decisions import (
    InputError,
    Study,
    fit_censoring,
)


def test_censoring_is_fitted_from_a_file_as_by_hand(tmp_path):
    path = tmp_path / "trial.csv"
    path.write_text("arm,time,survival,at_risk\nA,0,1,100\nA,2,0.9,80\nA,4,0.45,30\n", encoding="utf-8")
    table, gamma, warnings = fit_censoring(path)
    assert list(table["events"]) == pytest.approx([0, 10, 40])
    assert list(table["censored"]) == pytest.approx([0, 10, 10])
    assert list(gamma.iloc[0, 1:]) == pytest.approx([3, 1, 9, 3])
    assert not warnings


def test_one_arm_gives_the_rows_that_it_has_in_the_whole_trial():
    arms = Study.open().arms
    assert fit_censoring(arms["adjuvant"]).gamma.equals(fit_censoring(arms).gamma.head(1))


def test_a_table_is_not_a_trial():
    with pytest.raises(InputError, match="a file's path"):
        fit_censoring(pd.DataFrame({"years": [1]}))
