"""A params.yaml counts from the moment that it exists: in answers, scenarios and comparisons."""

import json
import shutil

import pytest
from helpers import ROOT

from prostate_decisions import InputError, Study

ANXIOUS = "surveillance_overrides: {discount_rate: 0.035, u_surveillance: 0.90}\n"
SCENARIOS = """
surveillance_overrides: {u_ed: 0.7}
scenarios:
  Anxious: {surveillance_overrides: {u_surveillance: 0.9}}
  Young: {age: 55}
  As written: {reading: as_written}
"""


def gain(printed):
    first, second = json.loads(printed).values()
    return first["qalys"] - second["qalys"]


def test_a_folder_with_only_a_params_file_is_honoured(cli, saved, study, tmp_path):
    saved(ANXIOUS, "params.yaml")
    expected = (
        study.decision("surveillance").with_values(discount_rate=0.035, u_surveillance=0.9).incremental()
    )
    assert gain(cli("surveillance", "--age", 65, "--json")[1]) == pytest.approx(expected) and expected > 0.4
    assert Study.open(tmp_path).decision("surveillance").incremental() == expected
    printed = cli("surveillance")[1]
    assert str(tmp_path / "params.yaml") in printed
    assert "discount_rate = 0.035 rate per year (released: 0.03)" in printed
    assert "changes from surveillance to surgery" in printed


def test_opening_no_folder_inside_a_changed_study_says_that_it_takes_the_released_inputs(cli, saved):
    saved(ANXIOUS, "params.yaml")
    with pytest.warns(UserWarning, match="takes the released inputs"):
        assert Study.open().settings.surveillance_overrides == {}


@pytest.mark.filterwarnings("ignore:The calibration grid")
def test_a_changed_trial_is_calibrated_on_the_spot(cli, saved, tmp_path):
    released = gain(cli("radiotherapy", "--json")[1])
    shutil.copy(ROOT / "docs/example/trial.csv", tmp_path)
    saved(
        "trial_file: trial.csv\nadjuvant_arm: Early\nsalvage_arm: Deferred\ncalibration_men: 50",
        "params.yaml",
    )
    _, printed, notes = cli("radiotherapy", "--json")
    assert "Calibrated just now" in notes and "probability per month" in notes
    assert gain(printed) == pytest.approx(Study.open(tmp_path).decision("radiotherapy", 65).incremental())
    assert abs(gain(printed) - released) > 0.01


@pytest.mark.parametrize(
    "command, change, advice",
    [
        ("surveillance", "p_operative_death=0.4", "for 0.4%, write 0.004"),
        ("radiotherapy", "p_metastasis=0.083", "probability per month"),
        ("surveillance", "u_ed=0.11", "disutility"),
    ],
)
def test_a_value_far_outside_its_range_is_warned_of(cli, command, change, advice):
    status, _, warned = cli(command, "--set", change)
    assert status == 0 and advice in warned


def test_a_value_a_little_outside_its_range_is_not_warned_of(cli):
    assert cli("surveillance", "--set", "p_recurrence=0.06")[2] == ""


@pytest.mark.parametrize(
    "text, hint",
    [
        ("discount_rate: 0.035", "surveillance_overrides or radiotherapy_overrides"),
        ("surveillance_overrides: {age: 60}", "--age"),
        ("surveillance_overrides: {u_after_radiotherapy: 0.9}", "parameter of the radiotherapy model"),
        ("surveillance_overrides: {reading: as_written}", "key of its own"),
        ("scenarios: {A: {u_ed: 0.8}}", "scenarios.A: u_ed is a model's parameter"),
        ("scenarios: {A: {psa_draws: 30}}", "a scenario cannot set it"),
        ("scenarios: {A: {surveillance_overrides: {u_ed: 2}}}", "u_ed"),
        ("scenarios: {A: {health: frail}}", "health status"),
    ],
)
def test_a_hint_leads_somewhere(cli, saved, text, hint):
    saved(text, "params.yaml")
    status, _, error = cli("compare")
    assert status == 2 and hint in error


def test_fixed_is_a_distribution_on_its_own(saved):
    folder = saved("surveillance_distributions: {u_ed: fixed}", "params.yaml").parent
    assert "u_ed" not in Study.open(folder).decision("surveillance").sample(2)


def test_a_scenario_adds_to_the_studys_own_changes(saved, study):
    table = Study.open(saved(SCENARIOS, "params.yaml").parent).scenarios()
    rows = table.query("decision == 'surveillance'").set_index("scenario")
    own = study.decision("surveillance").with_values(u_ed=0.7)
    changes = {
        "Anxious": {"u_surveillance": 0.9},
        "Young": {"age": 55},
        "As written": {"reading": "as_written"},
    }
    expected = {
        name: own.with_values(**each).incremental() for name, each in ({"Base case": {}} | changes).items()
    }
    assert rows["incremental_qalys"].to_dict() == expected
    assert own.scenarios(changes).set_index("scenario")["incremental_qalys"].to_dict() == expected
    assert rows.loc["Anxious", "change"] == expected["Anxious"] - expected["Base case"]
    assert rows["preferred"].tolist() == ["surveillance", "surgery", "surgery", "surveillance"]


def test_scenarios_must_be_a_mapping_of_mappings(study):
    with pytest.raises(InputError, match="map each name"):
        study.decision("surveillance").scenarios({"u_ed": 0.8})


def test_what_changed_sets_exact_results_side_by_side(saved, study):
    rows = Study.open(saved(ANXIOUS, "params.yaml").parent).what_changed().set_index("result")
    row = rows.loc["QALYs, surgery minus surveillance"]
    assert row["released"] == study.decision("surveillance").incremental()
    assert (row["preferred_released"], row["preferred_yours"]) == ("surveillance", "surgery")
    assert (rows.query("decision == 'radiotherapy'")["change"] == 0).all()


def test_compare_takes_folders_and_scenarios_with_no_run(cli, tmp_path):
    for name, text in {"a": ANXIOUS, "b": SCENARIOS}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "params.yaml").write_text(text)

    def compared(*names):
        rows = json.loads(cli("compare", *names, "--json")[1])
        return {
            row["scenario"]: row["incremental_qalys"] for row in rows if row["decision"] == "surveillance"
        }

    alone, pair = compared("b"), compared("a", "b:Young")
    assert list(alone) == ["released", "b", "Anxious", "Young", "As written"]
    assert pair == {
        "a": Study.open(tmp_path / "a").decision("surveillance").incremental(),
        "b:Young": alone["Young"],
    }
    assert "surgery (changed)" in cli("compare", "a")[1]
    assert cli("compare", "a", "c")[0] == 2
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["params.yaml"] * 2


@pytest.mark.parametrize("model, unit", [("surveillance", "year"), ("radiotherapy", "month")])
def test_parameters_are_listed_with_value_unit_range_and_source(cli, saved, model, unit):
    saved(f"{model}_overrides: {{p_metastasis: 0.013}}", "params.yaml")
    rows = json.loads(cli("parameters", model, "--json")[1])
    assert rows["p_metastasis"]["value"] == 0.013 and rows["p_metastasis"]["source"] == "From params.yaml"
    assert rows["p_metastasis"]["unit"] == f"probability per {unit}"
    assert rows["p_metastasis"]["low"] <= 0.013 <= rows["p_metastasis"]["high"]
    assert rows["c_cancer_death"]["value"] == 0
