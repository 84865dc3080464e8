import csv
import json
import re
import shutil
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pypdf
import pytest
from helpers import HOSTILE, ROOT
from ruamel.yaml import YAML

from prostate_decisions.notebook.claims import read_claims
from prostate_decisions.notebook.records import read_records
from prostate_decisions.report.build import build_report
from prostate_decisions.study.changes import changed_inputs
from prostate_decisions.study.settings import Settings

ITEMS = [item for item in read_records(ROOT).items if len(pd.read_csv(ROOT / item.path(".csv")))]


def pdf_pages(path):
    return pypdf.PdfReader(path).pages


def pdf_text(root, name="supplement"):
    return "".join("".join(page.extract_text().split()) for page in pdf_pages(root / f"reports/{name}.pdf"))


def built(root, settings=None, stale=()):
    """Build the report, and return the text of its front page."""
    shutil.rmtree(root / "reports/pages")
    build_report(root, settings or Settings(), root / "reports", stale)
    return (root / "reports/index.html").read_text(encoding="utf-8").partition("<body>")[2]


def edit_record(root, name, edit):
    path = root / f"reports/stages/{name}.json"
    record = json.loads(path.read_bytes())
    edit(record)
    path.write_text(json.dumps(record))


@pytest.fixture
def copy(tmp_path):
    """The stored results, to change at will."""
    for name in ("data", "figures", "reports"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.pdf", "explore.html"))
    shutil.copy(ROOT / "dvc.yaml", tmp_path)
    return tmp_path


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def test_coverage_names_real_outputs_and_places_every_claim():
    with (ROOT / "data/coverage.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    outputs, claims = (
        {(row["paper"], name) for row in rows for name in row[column].split()}
        for column in ("outputs", "claims")
    )
    assert outputs <= {(item.paper, item.name) for item in ITEMS}
    assert outputs >= {
        (item.paper, item.name) for item in ITEMS if re.match(r"(figure|table)_s?\d", item.name)
    }
    assert claims == {(claim.paper, claim.item) for claim in read_claims(ROOT)}


def test_the_supplement_holds_every_figure_table_and_source_and_numbers_no_caption_twice():
    text = pdf_text(ROOT)
    wanted = [item.title for item in ITEMS if item.paper != "study"]
    wanted += [each[:20] for each in pd.read_csv(ROOT / "data/references.csv")["citation"]]
    assert [each for each in wanted if "".join(each.split()) not in text] == []
    assert not re.search(r"(Figure|Table)\d+[:.](Figure|Table)", text)


def test_every_identifier_that_the_data_cites_is_among_the_references():
    listed = "".join(
        (ROOT / f"data/{name}.csv").read_text(encoding="utf-8") for name in ("references", "papers")
    )
    data = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("data/*/*.csv"))
    cited = set(re.findall(r"10\.\d{4}/[^\s,;\"]*\d|PMC\d+|PMID \d+", data))
    assert len(cited) > 5
    assert {each for each in cited if each not in listed} == set()


@pytest.mark.parametrize("name", ["paper", "supplement"])
def test_no_page_is_nearly_empty(name):
    *pages, _ = pdf_pages(ROOT / f"reports/{name}.pdf")
    assert [number for number, page in enumerate(pages, 1) if len(page.extract_text()) < 600] == []


def test_the_paper_is_short_has_its_parts_and_no_author():
    paper, text = pypdf.PdfReader(ROOT / "reports/paper.pdf"), pdf_text(ROOT, "paper")
    assert 5 <= len(paper.pages) <= 7
    assert paper.metadata.author is None
    for part in ("Abstract", "Methods", "Whatreproduced", "Whatthelaterevidence", "Limits", "References"):
        assert part in text


def test_the_papers_source_holds_no_typed_result():
    source = (ROOT / "src/prostate_decisions/report/templates/paper.typ").read_text(encoding="utf-8")
    assert re.findall(r"\d\.\d+(?![\d]|pt|cm|em|,)|\d%|\d (?:men|QALYs|months|years)", source) == []


def test_changed_inputs_put_what_changed_and_warnings_first_and_judge_no_paper(copy):
    judging = {"paper": "liu2012", "text": "Liu is mistaken.", "assumed": "", "headline": 1, "judges": True}
    edit_record(
        copy, "06_surveillance_model", lambda record: record.update(findings=[judging], warnings=["A miss."])
    )
    table = pd.read_csv(copy / "reports/tables/study/what_changed.csv")
    table.loc[table["decision"] == "surveillance", ["yours", "preferred_yours"]] = 0.4321, "surgery"
    table.to_csv(copy / "reports/tables/study/what_changed.csv", index=False)
    (copy / "QUICK.txt").touch()
    first_screen = built(copy, Settings(seed=2), stale=["03_calibration"]).partition('class="buttons"')[0]
    for words in ("seed: 2", "The choice changes", "+0.432", "The choice stays", "A miss.", "Quick run"):
        assert words in first_screen
    pages = [path for path in (copy / "reports").rglob("[a-z]*.html")]
    texts = ["".join(path.read_text(encoding="utf-8").partition("<body>")[2].split()) for path in pages]
    documents = [pdf_text(copy, name) for name in ("paper", "supplement")]
    for text in texts + documents:
        assert not re.search(
            'Liuismistaken|class="verdict|[Ff]ulltests|Doesithold|ofreadings|[Nn]otreproduced', text
        )
    assert all("Outofdate" in text and "Quickrun" in text and "Amiss." in text for text in documents)


def test_the_report_builds_without_some_notebooks_and_from_the_first_releases_records(copy):
    def as_first_released(record):
        record.pop("warnings", None)
        for kind, names in {
            "items": ("alt", "headings"),
            "findings": ("judges",),
            "recomputed": ("because",),
        }.items():
            record[kind] = [{key: each[key] for key in each.keys() - names} for each in record[kind]]

    for path in (copy / "reports/stages").iterdir():
        edit_record(copy, path.stem, as_first_released) if path.name < "06" else path.unlink()
    (copy / "reports/conclusions.csv").unlink()
    claims = pd.read_csv(copy / "reports/claims.csv", dtype=str)
    claims.iloc[:, :8].to_csv(copy / "reports/claims.csv", index=False)
    front = built(copy)
    assert "Incomplete" in front and "06_surveillance_model" in front and "full tests reproduced" in front
    assert "Limits" in pdf_text(copy, "paper")

    (copy / "reports/paper.pdf").unlink()
    pipeline = YAML(typ="safe").load(copy / "dvc.yaml")
    pipeline["stages"]["report"]["outs"] = ["reports/index.html", "reports/pages", "reports/supplement.pdf"]
    YAML().dump(pipeline, copy / "dvc.yaml")
    assert not re.search("paper.pdf|explore.html", built(copy))
    assert not (copy / "reports/paper.pdf").exists()


def test_the_workbook_names_each_sheets_paper_keeps_numbers_and_sets_raw_draws_apart():
    sheets = pd.read_excel(ROOT / "reports/tables.xlsx", sheet_name=None, dtype=object, engine="openpyxl")
    index, draws = sheets.pop("Index"), sheets.pop("Raw draws, in CSV files")
    assert list(index["sheet"]) == list(sheets)
    assert "reports/tables/extensions/surveillance_inputs.csv" in set(draws["file"])
    assert {*index["file"], *draws["file"]} == {
        "reports/claims.csv",
        *(item.path(".csv") for item in ITEMS if item.kind == "table"),
    }
    for name, file in zip(index["sheet"][1:], index["file"][1:], strict=True):
        assert file.split("/")[2].startswith(name.split()[1].lower())
    for name, file in zip(index["sheet"], index["file"], strict=True):
        for column, values in pd.read_csv(ROOT / file).select_dtypes("number").items():
            assert list(sheets[name][column]) == pytest.approx(list(values), nan_ok=True)


@pytest.mark.parametrize(
    "item", [item for item in ITEMS if item.kind == "figure"], ids=lambda item: item.name
)
def test_a_figure_has_its_numbers_its_alt_text_and_no_stray_markup(item):
    assert len(item.alt.split()) >= 8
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
