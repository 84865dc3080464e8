"""What the commands for one man say beside their numbers."""

import json
import re

import pytest
from helpers import ROOT

from prostate_decisions.errors import InputWarning


def test_a_horizon_that_leaves_many_men_alive_is_mentioned(cli, study):
    young = "radiotherapy", "--age", 50, "--health", "excellent"
    with pytest.warns(InputWarning, match="still alive when the time horizon of 40 years ends"):
        alive = study.decision("radiotherapy", 50, "excellent").endpoint("overall_survival", 40).max()
    assert f"Up to {alive:.0%} of the men are still alive" in cli(*young, "--json")[2]
    assert "alive" not in cli(*young, "--set", "horizon_years=70")[2] + cli("radiotherapy")[2]


def test_the_share_of_life_expectancy_in_poor_health_is_the_models_own(cli):
    said = re.search(r"means 50% .* makes it (\d+)%", cli("radiotherapy", "--health", "poor")[1])
    no_cancer = "radiotherapy", "--json", "--set", "p_metastasis=0", "--set", "horizon_years=60"
    poor, table = (
        json.loads(cli(*no_cancer, *options)[1])["salvage"]["life_years"]
        for options in (("--health", "poor"), ("--set", "hr_other_death=1"))
    )
    assert int(said[1]) == round(100 * poor / table) != 50


def test_one_life_table_gives_one_answer_by_option_and_by_file(cli, saved):
    table, small = ROOT / "docs/example/mltper_1x1.txt", "calibration_multipliers: [0.5, 1, 2]\n"
    saved(small, "params.yaml")
    by_option = cli("radiotherapy", "--json", "--life-table", table, "--year", 2019)[1]
    saved(f"{small}radiotherapy_life_table: '{table}'\nradiotherapy_life_table_year: 2019", "params.yaml")
    assert json.loads(by_option) == json.loads(cli("radiotherapy", "--json")[1])


def test_a_table_too_short_to_calibrate_with_still_answers_and_says_so(cli, saved, study):
    table = study.life_table("radiotherapy").table
    rows = "".join(f"{age},{table.qx[age]}\n" for age in range(62, 105))
    status, _, errors = cli("radiotherapy", "--age", 65, "--life-table", saved(f"age,qx\n{rows}"))
    assert status == 0 and "keeps its calibration" in errors


def test_the_better_value_is_named_and_a_price_with_a_thousands_point_is_doubted(cli, saved):
    saved("willingness_to_pay: 30000", "params.yaml")
    assert "so surgery is the better value" in cli("surveillance", "--age", 55, "--set", "c_surgery=100")[1]
    assert "write 15000" in cli("surveillance", "--set", "c_surgery=15.000")[2]
