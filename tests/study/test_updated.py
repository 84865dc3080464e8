"""The updated evidence is one posterior, whichever way it is asked for."""

import json
import warnings
from types import ModuleType

import pandas as pd
import pytest
from helpers import ROOT

from prostate_decisions import Study, start
from prostate_decisions.errors import InputWarning
from prostate_decisions.study.updated import updated_draws

DECISIONS = ["surveillance", "radiotherapy"]


@pytest.fixture
def opened(saved, tmp_path):
    def open_with(text):
        saved(text, "params.yaml")
        return Study.open(tmp_path)

    return open_with


@pytest.mark.parametrize("method", ["grid", "likelihood"])
@pytest.mark.parametrize("name", DECISIONS)
@pytest.mark.filterwarnings("ignore:.*ignores calibration_method")
def test_every_draw_is_a_whole_row_of_the_posterior(opened, name, method):
    posterior = pd.DataFrame(updated_draws(name))
    study = opened(f"evidence: updated\ncalibration_method: {method}\ninformation_draws: 400\n")
    decision = study.decision(name)
    drawn = pd.concat([decision.sample(200), study.probabilistic(name).inputs])[posterior.columns]
    assert set(drawn.itertuples(index=False)) <= set(posterior.itertuples(index=False))
    assert (drawn.nunique() > 100).all()
    assert [decision.values[each] for each in posterior] == list(posterior.median())


@pytest.mark.parametrize("name", DECISIONS)
@pytest.mark.filterwarnings("ignore:.*ignores trial_file")
def test_a_study_with_its_own_trial_has_one_updated_value(cli, opened, saved, study, name):
    released = study.decision(name, 65, evidence="updated")
    assert released.incremental() != pytest.approx(study.decision(name, 65).incremental(), abs=0.1)
    trial = pd.read_csv(ROOT / "data/wallis2017/trial.csv")
    saved(trial.assign(survival=trial["survival"] ** 0.8).to_csv(index=False), "trial.csv")
    assert (
        opened("evidence: updated\ntrial_file: trial.csv\n").decision(name, 65).incremental()
        == released.incremental()
    )
    first, second = json.loads(cli(name, "--json")[1]).values()
    assert first["qalys"] - second["qalys"] == pytest.approx(released.incremental())


@pytest.mark.parametrize(
    ("settings", "name", "said"),
    [
        ("evidence: updated\nreading: as_written", "surveillance", "ignores reading"),
        ("evidence: updated\ncalibration_years: 6", "radiotherapy", "ignores calibration_years"),
        ("surveillance_overrides: {p_upgrade_found: 0.3}", "surveillance", "ignores p_upgrade_found"),
    ],
)
def test_a_setting_that_the_evidence_does_not_use_is_warned_of(opened, settings, name, said):
    with pytest.warns(InputWarning, match=said):
        opened(settings).decision(name)


def test_a_reading_is_warned_of_in_python_and_in_the_command(cli, study):
    with pytest.warns(InputWarning, match="reading has no effect"):
        study.decision("surveillance", evidence="updated").with_values(reading="as_written")
    assert (
        "reading has no effect"
        in cli("surveillance", "--evidence", "updated", "--set", "reading=as_written")[2]
    )


def test_a_parameter_of_progression_can_be_set_only_where_there_is_progression(cli, opened):
    status, _, errors = cli("surveillance", "--set", "p_upgrade_found=0.3")
    assert status != 0 and "--evidence updated" in errors
    with warnings.catch_warnings(action="error"):
        decision = opened("evidence: updated\nsurveillance_overrides: {p_upgrade_found: 0.3}").decision(
            "surveillance"
        )
    assert decision.values["p_upgrade_found"] == 0.3
    assert "p_upgrade_found" not in decision.sample(5)


@pytest.mark.parametrize(
    ("notebook", "has_progression"), [("06_surveillance_model", False), ("21_costs", True)]
)
def test_a_notebook_of_lius_own_results_keeps_his_model(notebook, has_progression, tmp_path, monkeypatch):
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    run = start(notebook, {"evidence": "updated", "output_dir": str(tmp_path)})
    assert ("p_upgrade_found" in run.study.decision("surveillance").values) == has_progression


@pytest.mark.parametrize(
    ("helper", "has_progression"), [("surveillance_model_claims", False), ("cost_results", True)]
)
def test_so_does_a_copy_of_it_under_another_name(helper, has_progression, tmp_path, monkeypatch):
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    imported = {"helper": ModuleType(f"support.{helper}")}
    run = start("30_mine", {"evidence": "updated", "output_dir": str(tmp_path), **imported})
    assert ("p_upgrade_found" in run.study.decision("surveillance").values) == has_progression
