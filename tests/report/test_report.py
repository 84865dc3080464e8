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
from prostate_decisions.notebook.records import merged_record
from prostate_decisions.report.build import build_report
from prostate_decisions.study.changes import changed_inputs
from prostate_decisions.study.settings import Settings

ITEMS = [item for item in merged_record(ROOT).items if len(pd.read_csv(ROOT / item.path(".csv")))]
SHOWN = [item for item in ITEMS if not item.left_out and item.paper != "study"]


def pdf_pages(path):
    return pypdf.PdfReader(path).pages


def pdf_text(root, name="supplement"):
    """Without spaces, the invisible ones at which a line may break among them."""
    text = "".join(page.extract_text() for page in pdf_pages(root / f"reports/{name}.pdf"))
    return re.sub(r"[\s\u200b]", "", text)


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
        (item.paper, item.name) for item in SHOWN if re.match(r"(figure|table)_s?\d", item.name)
    }
    assert claims == {(claim.paper, claim.item) for claim in read_claims(ROOT)}


def test_the_supplement_holds_the_papers_items_and_every_source_and_numbers_no_caption_twice():
    text = pdf_text(ROOT)
    wanted = [item.title for item in SHOWN if item.title.startswith(("Figure", "Table"))]
    wanted += [each[:20] for each in pd.read_csv(ROOT / "data/references.csv")["citation"]]
    assert [each for each in wanted if "".join(each.split()) not in text] == []
    assert not re.search(r"(Figure|Table)\d+[:.](Figure|Table)", text)


def test_the_supplement_is_short_and_leaves_out_the_explorers_data():
    assert len(pdf_pages(ROOT / "reports/supplement.pdf")) <= 19
    assert "explorer_" not in pdf_text(ROOT)


def test_an_output_that_is_left_out_leaves_the_pages_and_the_sheets(copy):
    def places():
        built(copy)
        page = (copy / "reports/pages/paper-wallis2017.html").read_text(encoding="utf-8")
        sheets = openpyxl.load_workbook(copy / "reports/tables.xlsx", read_only=True).sheetnames
        return "Life expectancy in months" in page, "Wallis Life expectancy" in sheets

    assert places() == (True, True)
    edit_record(
        copy, "04_simulation_2d", lambda record: [item.update(left_out=True) for item in record["items"]]
    )
    assert places() == (False, False)


@pytest.mark.parametrize(
    ("net_benefit", "said"),
    [
        (
            900,
            "changes: for a man of 65 in average health, surgery has the higher net monetary benefit at"
            " 20,000 a QALY, although surveillance gives more QALYs.",
        ),
        (
            -900,
            "stays the same: for a man of 65 in average health, surveillance has the higher net monetary"
            " benefit at 20,000 a QALY, and gives more QALYs.",
        ),
    ],
)
def test_with_costs_and_a_threshold_the_front_page_chooses_by_net_benefit(copy, net_benefit, said):
    path = copy / "reports/tables/study/what_changed.csv"
    table = pd.read_csv(path)
    row = {"result": "Net benefit, surgery minus surveillance", "unit": "your currency", "yours": net_benefit}
    pd.concat([table, table.head(1).assign(**row)]).to_csv(path, index=False)
    front = built(copy, Settings(willingness_to_pay=20000, surveillance_overrides={"c_surgery": 1}))
    assert said in " ".join(re.sub("<.*?>", "", front).split())
    others = [(copy / f"reports/{name}.html").read_text("utf-8") for name in ("explore", "pages/gallery")]
    assert all("by QALYs alone" in page for page in (front, *others))
    assert all("byQALYsalone" in pdf_text(copy, name) for name in ("paper", "supplement"))
    assert "by QALYs alone" not in (ROOT / "reports/index.html").read_text("utf-8")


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


def test_the_workbooks_sheets_have_whole_names_keep_numbers_and_list_every_other_table():
    sheets = pd.read_excel(ROOT / "reports/tables.xlsx", sheet_name=None, dtype=object, engine="openpyxl")
    index, others = sheets.pop("Index"), sheets.pop("Other tables, in CSV files")
    assert list(index["sheet"]) == list(sheets)
    assert {
        "Liu Table 1",
        "Liu Table 2",
        "Elliott Table",
        *(f"Wallis Table S{n}" for n in range(2, 6)),
    } <= set(sheets)
    assert [name for name in sheets if "_" in name or name.endswith(")")] == []
    assert "reports/tables/extensions/surveillance_inputs.csv" in set(others["file"])
    assert {*index["file"], *others["file"]} == {
        "reports/claims.csv",
        *(item.path(".csv") for item in ITEMS if item.kind == "table"),
    }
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


@pytest.mark.parametrize(("letter", "age"), [("a", 50), ("b", 65), ("c", 75)])
def test_lius_figures_2_and_3_are_one_panel_each_and_vary_what_table_2_varies(letter, age):
    tornado, bars = (
        ROOT / f"figures/liu2012/figure_{name}_age_{age}.svg"
        for name in (f"2{letter}_tornado", f"3{letter}_utilities")
    )
    for path in (tornado, bars):
        assert path.read_text(encoding="utf-8").count('id="axes_') == 1
        assert f"({letter}) Age {age}, average health" in svg_texts(path)
        assert not any("No evidence of disease" in text for text in svg_texts(path))
    assert "(u) Erectile dysfunction: 0.6 to 1" in svg_texts(tornado)


def test_wallis_figure_s2_plots_the_proportions_that_table_s2_prints():
    plotted = pd.read_csv(ROOT / "figures/wallis2017/figure_s2_censoring.csv").set_index(["arm", "years"])
    assert plotted["trial"]["Adjuvant", 12] == pytest.approx(0.142359, abs=1e-5)
    assert plotted.loc["Salvage"].sum().tolist() == pytest.approx([0.310577] * 2, abs=1e-5)


def test_a_users_labels_stay_text_in_the_pdf_the_workbook_and_figures(worked_example):
    quick = worked_example[0] / "quick"
    sheet = openpyxl.load_workbook(quick / "reports/tables.xlsx", read_only=True)["Wallis Censoring moments"]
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
