import json

import pytest
from helpers import ROOT

from prostate_decisions import radiotherapy, surveillance

LIFE_TABLE = ROOT / "data/life_tables/us_males_2006.csv"


def test_surveillance_answers_for_one_man(cli, watched):
    _, output, _ = cli(
        "surveillance",
        "--age",
        58,
        "--health",
        "poor",
        "--set",
        "reading=as_written",
        "--set",
        "u_surveillance=0.9",
        "--json",
    )
    expected = surveillance.solve(watched.with_values(reading="as_written", u_surveillance=0.9), 58, "poor")
    assert json.loads(output) == {name: result.outcomes for name, result in expected.items()}


def test_radiotherapy_answers_at_the_calibrated_values(cli, study):
    answer = json.loads(cli("radiotherapy", "--age", 60, "--json")[1])
    assert answer["salvage"] == radiotherapy.solve(study.radiotherapy().at_age(60))["salvage"].outcomes


@pytest.mark.parametrize("command", ["surveillance", "radiotherapy"])
def test_men_and_life_table_options_change_the_answer_and_jobs_do_not(cli, command):
    options = (
        [],
        ["--life-table", LIFE_TABLE],
        ["--men", 600_000, "--jobs", 1],
        ["--men", 600_000, "--jobs", 2],
    )
    exact, own, one, two = (cli(command, *option, "--json")[1] for option in options)
    assert one == two
    assert len({exact, own, one}) == 3
    assert "QALYs" in cli(command, "--men", 100)[1]


@pytest.mark.parametrize(
    ("command", "idle", "value"),
    [("surveillance", "p_upgrade", 0.02), ("radiotherapy", "u_long_after_radiotherapy", 0.9)],
)
def test_a_change_with_no_effect_is_pointed_out(cli, command, idle, value):
    assert (
        cli(command, "--set", f"{idle}={value}", "--set", "u_ed=0.5")[2]
        == f"Warning: {idle} has no effect under the other inputs\n"
    )


def test_times_that_look_like_months_get_a_warning(cli, saved):
    errors = cli("censoring", saved("arm,time,survival,at_risk\nA,0,1,100\nA,36,0.9,80\nA,108,0.45,10\n"))[2]
    assert "the times run to 108 years" in errors


def test_the_readers_print_json(cli):
    assert json.loads(cli("life-table", LIFE_TABLE, "--age", 65, "--json")[1])[
        "life_expectancy"
    ] == pytest.approx(17, abs=0.02)
    salvage = json.loads(cli("censoring", ROOT / "data/wallis2017/trial.csv", "--json")[1])["Salvage"]
    assert salvage == pytest.approx({"mean": 9.566, "sd": 3.126, "shape": 9.366, "rate": 0.979}, abs=0.001)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("surveillance --age 20", "age is 20"),
        ("surveillance --age nan", "age is nan"),
        ("surveillance --health good", "unknown health status"),
        ("surveillance --set p_recurrence=2", "p_recurrence is '2'"),
        ("surveillance --set p_recurrence", "NAME=VALUE"),
        ("surveillance --men 0", "men is 0"),
        ("surveillance --jobs 2", "add --men"),
        ("radiotherapy --set u_edd=1", "nearest valid one is 'u_ed'"),
        ("radiotherapy --men 10000000000", "must be from 2 to"),
        ("life-table missing.csv", "missing.csv: there is no such file"),
        ("verify", "this is not a study"),
    ],
)
def test_bad_input_gets_one_clear_line(cli, arguments, message):
    status, output, errors = cli(*arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


@pytest.mark.parametrize(
    "command", ["reproduce", "verify", "surveillance", "radiotherapy", "life-table", "censoring"]
)
def test_help_has_examples(cli, command):
    assert f"  prostate-decisions {command}" in cli(command, "--help")[1]
