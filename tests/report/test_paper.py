"""The paper's methods describe the inputs that a study used."""

import io
import json
import shutil

import pypdf
import pytest
from helpers import ROOT

from prostate_decisions.report.build import _typeset
from prostate_decisions.report.content import gather
from prostate_decisions.study.settings import Settings

RELEASED_METHODS = (
    "EORTC 22911 trial",
    "United States males",
    "Canadian males",
    "3% a year",
    "lasts for life",
)


@pytest.fixture
def copy(tmp_path):
    for name in ("data", "figures", "reports"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.pdf", "pages"))
    for name in ("dvc.yaml", "params.yaml"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def stated(root, settings, phrases):
    """Those of `phrases` that the paper has before its results."""
    pdf = pypdf.PdfReader(io.BytesIO(_typeset(root, "paper", json.dumps(gather(root, settings)))))
    methods = "".join("".join(page.extract_text().split()) for page in pdf.pages[:2]).partition("3Results")[0]
    return tuple(each for each in phrases if "".join(each.split()) in methods)


def test_the_released_study_names_the_released_sources():
    assert stated(ROOT, Settings(), RELEASED_METHODS) == RELEASED_METHODS


def test_a_users_trial_life_tables_and_values_take_their_place(copy):
    settings = Settings(
        trial_file="local.csv",
        adjuvant_arm="Early",
        surveillance_life_table="here.txt",
        radiotherapy_life_table="there.txt",
        surveillance_overrides={"discount_rate": 0.035, "c_surgery": 15000},
        radiotherapy_overrides={"discount_rate": 0.015, "after_radiotherapy_months": 12},
        calibration_method="likelihood",
        willingness_to_pay=30000,
    )
    hers = ("local.csv", "Early", "here.txt", "there.txt", "3.5% a year", "1.5% a year", "lasts 12 months")
    hers += ("by likelihood, and its posterior", "30,000 a QALY")
    assert stated(copy, settings, (*hers, *RELEASED_METHODS, "there are no costs", "parameter sets")) == hers


def test_a_file_edited_in_place_is_the_users_own(copy):
    for name, old, new in (("trial", "0.752688", "0.75"), ("parameters", "rate,0.03,", "rate,0.05,")):
        path = copy / f"data/wallis2017/{name}.csv"
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert stated(copy, Settings(), ("EORTC 22911 trial", "trial.csv", "5% a year")) == (
        "trial.csv",
        "5% a year",
    )
