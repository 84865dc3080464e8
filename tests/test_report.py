import csv
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pypdf
import pytest
from helpers import HOSTILE, ROOT

from prostate_decisions.compendium.claims import read_claims
from prostate_decisions.compendium.records import read_records
from prostate_decisions.inputs.changes import changed_inputs
from prostate_decisions.inputs.settings import Settings

ITEMS = read_records(ROOT).items


def pdf_text(root):
    return "".join(
        "".join(page.extract_text().split())
        for page in pypdf.PdfReader(root / "reports/supplement.pdf").pages
    )


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def test_coverage_names_real_outputs_and_places_every_claim():
    with (ROOT / "data/coverage.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    outputs, claims = (
        {(row["paper"], name) for row in rows for name in row[column].split()}
        for column in ("outputs", "claims")
    )
    assert outputs == {(item.paper, item.name) for item in ITEMS if item.paper != "extensions"}
    assert claims == {(claim.paper, claim.item) for claim in read_claims(ROOT)}


def test_the_pdf_holds_every_figure_and_table():
    text = pdf_text(ROOT)
    assert [item.title for item in ITEMS if "".join(item.title.split()) not in text] == []


def test_the_workbook_holds_every_table_with_numbers_as_numbers():
    sheets = pd.read_excel(ROOT / "reports/tables.xlsx", sheet_name=None, dtype=object)
    index = sheets.pop("Index")
    assert list(index["sheet"]) == list(sheets)
    assert set(index["file"]) == {
        "reports/claims.csv",
        *(item.path(".csv") for item in ITEMS if item.kind == "table"),
    }
    for name, file in zip(index["sheet"], index["file"], strict=True):
        for column, values in pd.read_csv(ROOT / file).select_dtypes("number").items():
            assert list(sheets[name][column]) == pytest.approx(list(values), nan_ok=True)


@pytest.mark.parametrize(
    "item", [item for item in ITEMS if item.kind == "figure"], ids=lambda item: item.name
)
def test_a_figure_has_its_numbers_and_no_stray_markup(item):
    assert len(pd.read_csv(ROOT / item.path(".csv"))) > 1
    assert [text for text in svg_texts(ROOT / item.path(".svg")) if "$" in (text or "")] == []


def test_a_users_labels_stay_text_in_the_pdf_the_workbook_and_figures(worked_example):
    quick = worked_example[0] / "quick"
    sheet = next(
        sheet
        for sheet in openpyxl.load_workbook(quick / "reports/tables.xlsx", read_only=True)
        if "censoring_moments" in sheet.title
    )
    cells = {row[0].value: row[0].data_type for row in sheet.iter_rows()}
    text = pdf_text(quick)
    for label in HOSTILE.values():
        assert cells[label] == "s"
        assert label.replace(" ", "") in text
        assert label in svg_texts(quick / "figures/wallis2017/figure_s2_censoring.svg")
    assert "nolongerareproduction" in text


def test_changed_settings_and_edited_data_are_listed(folder):
    assert changed_inputs(folder, Settings(jobs=1)) == [], "run scripts/refresh.py"
    (folder / "data/liu2012/parameters.csv").write_text("other")
    assert changed_inputs(folder, Settings(seed=2)) == [
        "seed: 2 (default: 1)",
        "data/liu2012/parameters.csv: edited",
    ]
