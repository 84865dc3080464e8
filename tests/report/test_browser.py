"""The stored report's pages, in a real browser."""

import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest
from browsing import LAPTOP, PHONE, serious_faults, unfold
from helpers import HOSTILE, ROOT

from prostate_decisions.notebook.claims import PAPERS, read_claims
from prostate_decisions.notebook.records import merged_record

INDEX, PAGES = ROOT / "reports/index.html", ROOT / "reports/pages"
FOR_REVIEWERS = [INDEX, *sorted(path for path in PAGES.glob("[a-z]*.html") if "support-" not in path.name)]
NOTEBOOKS = sorted(PAGES.glob("[0-9]*.html"))
ONE_OF_EACH = ("index", "gallery", "02_censoring")
EVERY_PAGE = [
    pytest.param(path, id=path.stem, marks=[] if path.stem in ONE_OF_EACH else pytest.mark.slow)
    for path in (*FOR_REVIEWERS, *NOTEBOOKS, PAGES / "support-explorer_tables.html")
]


@pytest.mark.parametrize("path", [*FOR_REVIEWERS, *NOTEBOOKS], ids=lambda path: path.stem)
def test_a_page_has_no_dead_link_no_raw_maths_and_fits_a_phone(page, path):
    page.set_viewport_size(PHONE)
    page.goto(path.as_uri())
    unfold(page)
    ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    assert len(ids) == len(set(ids))
    for link in map(urlsplit, set(page.eval_on_selector_all("a", "all => all.map(each => each.href)"))):
        if link.scheme == "file":
            target = Path(url2pathname(link.path))
            assert target.is_file(), link
            assert not link.fragment or f'id="{link.fragment}"' in target.read_text(encoding="utf-8"), link
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.evaluate("document.querySelectorAll('pre, code, .warnings').forEach(each => each.remove())")
    text = page.inner_text("body")
    assert not {"$", "\\"} & set(text)
    if path in FOR_REVIEWERS:
        assert set(re.findall(r"(?<![\w/.])[a-z]+(?:_[a-z0-9]+)+\b(?!\.\w)|\bunweighted\b", text)) == set()


@pytest.mark.parametrize("path", EVERY_PAGE)
def test_axe_finds_nothing_serious(page, path):
    page.set_viewport_size(PHONE)
    page.goto(path.as_uri())
    unfold(page)
    assert serious_faults(page) == []


def test_formulas_are_drawn(page):
    page.goto((PAGES / "02_censoring.html").as_uri())
    above, below = (part.bounding_box() for part in page.locator("mfrac").first.locator("> *").all())
    assert above["y"] + above["height"] <= below["y"]


def test_the_front_page_answers_for_each_paper_is_short_and_shows_whole_figures_on_a_phone(page):
    page.set_viewport_size(LAPTOP)
    page.goto(INDEX.as_uri())
    box = page.locator(".summary").bounding_box()
    assert box["y"] + box["height"] <= LAPTOP["height"]
    page.set_viewport_size(PHONE)
    for row in pd.read_csv(ROOT / "reports/tables/extensions/conclusions_in_brief.csv").itertuples():
        answer = page.inner_text(f".answer:has(a[href*={row.paper}])")
        assert row.claimed in answer and row.we_get in answer
    assert len(page.inner_text("body").split()) < 1100
    assert page.locator(".warnings").count() == 0
    boxes = [image.bounding_box() for image in page.locator("img").all()]
    assert boxes and all(box["x"] + box["width"] <= PHONE["width"] for box in boxes)


def test_the_gallery_is_a_click_away_and_has_every_item_of_the_appendices_in_order(page):
    page.goto(INDEX.as_uri())
    page.click(".buttons a[href*=gallery]")
    page.wait_for_load_state()
    items = {
        "Liu 2012": [f"Figure {n}{part}" for n in "123" for part in "abc"]
        + ["Table 1", "Table 2", "Tables 3 to 12"],
        "Wallis 2017": [f"Figure S{n}" for n in "123"] + [f"Table S{n}" for n in "12345"],
        "Elliott 2011": ["Table"],
        "Lorent 2019": ["the six utilities"],
    }
    wanted = [f"{paper}, {item}" for paper in items for item in items[paper]]
    assert page.locator("h3").all_inner_texts() == wanted
    assert page.locator("h3 + p").count() == len(wanted)  # how it compares with print
    assert page.locator("h3 + p + :is(figure, details[open])").count() == len(wanted) - 1


def test_the_tally_counts_each_claim_once_and_weak_ones_apart(page):
    page.goto(INDEX.as_uri())
    counts, claims = list(map(int, page.locator("#tally td").all_inner_texts())), read_claims(ROOT)
    assert sum(counts) == len(claims)
    assert sum(counts[3::6]) == sum(
        each.strength == "weak" and each.verdict != "not_checkable" for each in claims
    )


@pytest.mark.parametrize("paper", PAPERS)
def test_each_figure_and_table_is_shown_once_a_click_away_with_its_numbers_and_notebook(page, paper):
    links = {}
    for start in (f".answer a[href*={paper}]", ".buttons a[href*=gallery]"):
        page.goto(INDEX.as_uri())
        page.click(start)
        page.wait_for_load_state()
        for shown in page.locator(f":is(figure, details)[id*={paper}]").all():
            assert shown.get_attribute("id") not in links
            links[shown.get_attribute("id")] = shown.evaluate(
                "each => [...each.querySelectorAll('a')].map(a => a.href)"
            )
    for item in (item for item in merged_record(ROOT).items if item.paper == paper and not item.left_out):
        wanted = {(ROOT / item.path(".csv")).as_uri(), (PAGES / f"{item.notebook}.html").as_uri()}
        assert wanted <= set(links[f"{item.kind}-{paper}-{item.name}"])


def test_a_notebook_leads_to_the_source_of_its_helpers(page):
    page.goto((PAGES / "22_explorer_data.html").as_uri())
    page.click("text=explorer_tables.py")
    source = (ROOT / "notebooks/support/explorer_tables.py").read_text(encoding="utf-8")
    assert page.inner_text("pre").strip() == source.strip()


def test_the_claims_filter_and_search_by_keyboard(page):
    page.goto((PAGES / "all-claims.html").as_uri())
    visible, claims = page.locator("#all-claims tbody tr:visible"), read_claims(ROOT)
    assert visible.count() == len(claims)
    page.focus("select[name=paper]")
    page.keyboard.type("W")
    page.keyboard.press("Tab")
    page.keyboard.type("d")
    assert visible.count() == sum(
        (claim.paper, claim.verdict) == ("wallis2017", "differs") for claim in claims
    )
    page.keyboard.press("Tab")
    page.keyboard.type("ADJUVANT.MEAN 9.97")
    assert visible.get_attribute("data-id") == "censoring_moments.adjuvant.mean"


def test_the_gallery_links_to_the_claims_of_an_item(page):
    page.goto((PAGES / "gallery.html").as_uri())
    page.click("a[href$='item=table_s5']")
    page.wait_for_load_state()
    assert page.locator("tbody tr:visible").count() == sum(
        claim.item == "table_s5" for claim in read_claims(ROOT)
    )


@pytest.mark.parametrize("name", ["pages/gallery.html", "pages/02_censoring.html"])
def test_a_users_labels_stay_text_and_the_changes_are_listed(worked_example, page, name):
    page.goto((worked_example[0] / "quick/reports" / name).as_uri())
    unfold(page)
    for label in HOSTILE.values():
        assert label in page.locator("td").all_inner_texts()
    banners = " ".join(page.locator(".banner").all_inner_texts())
    assert all(
        words in banners
        for words in ("Quick run", "no longer a reproduction", "trial_file", HOSTILE["adjuvant"])
    )
