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
from prostate_decisions.notebook.records import read_records

INDEX, PAGES = ROOT / "reports/index.html", ROOT / "reports/pages"
FOR_REVIEWERS = [INDEX, *sorted(path for path in PAGES.glob("[a-z]*.html") if "support-" not in path.name)]
NOTEBOOKS = sorted(PAGES.glob("[0-9]*.html"))
ONE_OF_EACH = ("index", "paper-elliott2011", "02_censoring")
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


def test_the_first_screen_answers_for_each_paper_and_the_page_is_short(page):
    page.set_viewport_size(LAPTOP)
    page.goto(INDEX.as_uri())
    box = page.locator(".summary").bounding_box()
    assert box["y"] + box["height"] <= LAPTOP["height"]
    for row in pd.read_csv(ROOT / "reports/conclusions.csv").itertuples():
        answer = page.locator(f".answer:has(a[href*={row.paper}])")
        assert answer.locator(f".verdict.{row.holds}").count() == 1
        assert all(words in answer.inner_text() for words in ("?", "concludes", "rests on"))
    assert len(page.inner_text("body").split()) < 1500


def test_the_tally_counts_each_claim_once_and_weak_ones_apart(page):
    page.goto(INDEX.as_uri())
    counts, claims = list(map(int, page.locator("#tally td").all_inner_texts())), read_claims(ROOT)
    assert sum(counts) == len(claims)
    assert sum(counts[3::6]) == sum(
        each.strength == "weak" and each.verdict != "not_checkable" for each in claims
    )


@pytest.mark.parametrize("paper", PAPERS)
def test_each_figure_and_table_is_two_clicks_away_with_its_numbers_and_notebook(page, paper):
    page.goto(INDEX.as_uri())
    page.click(f".answer a[href*={paper}]")
    page.wait_for_load_state()
    for item in (item for item in read_records(ROOT).items if item.paper == paper):
        shown = page.locator(f"#{item.kind}-{paper}-{item.name}")
        assert shown.is_visible()  # a table's title, which the second click unfolds
        links = shown.evaluate("each => [...each.querySelectorAll('a')].map(link => link.href)")
        assert {(ROOT / item.path(".csv")).as_uri(), (PAGES / f"{item.notebook}.html").as_uri()} <= set(links)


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


def test_a_paper_links_to_the_claims_of_one_of_its_parts(page):
    page.goto((PAGES / "paper-wallis2017.html").as_uri())
    page.click("a[href$='item=table_s5']")
    page.wait_for_load_state()
    assert page.locator("tbody tr:visible").count() == sum(
        claim.item == "table_s5" for claim in read_claims(ROOT)
    )


@pytest.mark.parametrize("name", ["pages/paper-wallis2017.html", "pages/02_censoring.html"])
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
