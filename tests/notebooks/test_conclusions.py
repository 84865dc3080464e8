"""The stored claims about each paper against direct solving, and the sentences against results that reverse them."""

import re
import sys

import pandas as pd
import pytest
from helpers import ROOT

sys.path.insert(0, str(ROOT / "notebooks"))
from support import conclusions_summary as summary
from support import conclusions_tables as tables

NUMBER = re.compile(r"\d+(?:\.\d+)?")


def table(name):
    return pd.read_csv(ROOT / "reports/tables" / f"{name}.csv")


@pytest.mark.parametrize(("paper", "name"), [("wallis2017", "radiotherapy"), ("liu2012", "surveillance")])
def test_each_stored_threshold_makes_the_strategies_equal(study, paper, name):
    decision = study.decision(name).with_values(**{"reading": "as_written"} if paper == "liu2012" else {})
    parameters = {label: each for each, label in study.labels(paper).items()}
    rows = table("extensions/conclusions_reversals")
    rows = rows[rows["paper"].str.replace(" ", "").str.lower() == paper]
    assert len(rows)
    for row in rows.itertuples():
        assert decision.with_values(
            **{parameters[row.input]: row.reversed_at}
        ).incremental() == pytest.approx(0, abs=1e-5)


def test_lius_probabilities_are_those_of_fresh_draws_of_every_input(study):
    rows = table("liu2012/abstract_ages").query("reading != 'all_transitions'")
    assert len(rows) == 6
    for row in rows.itertuples():
        man = study.decision("surveillance", row.printed + 1, row.health).with_values(reading=row.reading)
        won = (man.probabilistic(2000, seed=7).differences() < 0).mean()
        # Three standard errors of the gap between shares of 500 and of 2,000 draws are at most 7.5 points.
        assert row.won_varied == pytest.approx(100 * won, abs=7.5)


def test_no_share_of_readings_is_given_and_the_utilities_papers_get_no_verdict():
    conclusions = pd.read_csv(ROOT / "reports/conclusions.csv")
    assert list(conclusions) == ["paper", "conclusion", "holds", "share_of_readings", "reversed_by"]
    assert conclusions["share_of_readings"].isna().all()
    assert set(conclusions.query("holds == 'not judged'")["paper"]) == {"lorent2019", "elliott2011"}


@pytest.mark.parametrize(("varied", "fixed", "holds"), [(99, 99, "yes"), (70, 99, "depends"), (70, 80, "no")])
def test_lius_verdict_and_sentences_follow_the_results(varied, fixed, holds):
    ages = pd.DataFrame(
        {
            "printed": [54, 67, 74] * 2,
            "with_noise": 50,
            "with_noise_varied": 60,
            "with_noise_per_text": 57,
            "won": fixed,
            "won_varied": varied,
        },
        pd.MultiIndex.from_product([["as_written", "unweighted"], ["poor", "average", "excellent"]]),
    )
    gains = pd.Series({"Base case": 0.3, tables.FASTER_SPREAD: 0.5})
    _, we_get, turns_on, verdict, _ = summary._liu(ages, gains, pd.DataFrame())
    assert verdict == holds and f"{varied}%" in we_get
    assert "57, 57 and 57" in turns_on
    assert "surgery's lead of 0.30 QALYs at 65 survives" in turns_on


@pytest.mark.parametrize("paper", ["Liu 2012", "Wallis 2017"])
def test_the_readme_gives_the_stored_numbers(paper):
    (row,) = re.findall(rf"^\| {paper} \|(.*)", (ROOT / "README.md").read_text(encoding="utf-8"), re.M)
    brief = table("extensions/conclusions_in_brief").set_index("paper").loc[paper.replace(" ", "").lower()]
    for cell, column in zip(row.split("|"), ("claimed", "we_get", "turns_on"), strict=False):
        assert set() < set(NUMBER.findall(cell)) <= set(NUMBER.findall(brief[column]))
