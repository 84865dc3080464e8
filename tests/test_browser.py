import shutil
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from helpers import HOSTILE, ROOT
from playwright.sync_api import sync_playwright

from prostate_decisions.compendium.claims import read_claims

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
    " --disable-sync"
)
INDEX = ROOT / "reports/index.html"
pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium or Chrome on PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=OFFLINE.split())


@pytest.fixture
def page(browser):
    """Fails the test on any console error or any request that is not for a file."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("requestfailed", faults.append)
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url)
    )
    yield page
    page.close()
    assert faults == []


@pytest.mark.parametrize(
    "path", [INDEX, *sorted(ROOT.glob("reports/pages/*.html"))], ids=lambda path: path.stem
)
def test_a_page_has_no_dead_link_no_raw_maths_and_fits_a_phone(page, path):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(path.as_uri())
    ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    assert len(ids) == len(set(ids))
    for link in map(urlsplit, page.eval_on_selector_all("a", "all => all.map(each => each.href)")):
        assert Path(url2pathname(link.path)).is_file(), link
        assert link.fragment in ("", *ids), link
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not {"$", "\\"} & set(page.inner_text("body"))


def test_formulas_are_drawn(page):
    page.goto((ROOT / "reports/pages/02_censoring.html").as_uri())
    above, below = (part.bounding_box() for part in page.locator("mfrac").first.locator("> *").all())
    assert above["y"] + above["height"] <= below["y"]


def test_the_first_screen_has_the_tally_and_the_findings(page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(INDEX.as_uri())
    box = page.locator(".summary").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert sum(int(text) for text in page.locator("#tally td:not(:last-child)").all_inner_texts()) == len(
        read_claims(ROOT)
    )


def test_the_claims_filter_and_search_by_keyboard(page):
    page.goto(INDEX.as_uri())
    visible = page.locator("#all-claims tbody tr:visible")
    assert visible.count() == len(read_claims(ROOT))
    page.focus("select[name=paper]")
    page.keyboard.type("W")
    page.keyboard.press("Tab")
    page.keyboard.type("d")
    assert visible.count() == sum(
        (claim.paper, claim.verdict) == ("wallis2017", "differs") for claim in read_claims(ROOT)
    )
    page.keyboard.press("Tab")
    page.keyboard.type("MEAN 9.97")
    assert visible.locator("code").all_inner_texts() == ["censoring_moments.adjuvant.mean"]


@pytest.mark.parametrize("name", ["index.html", "pages/02_censoring.html"])
def test_a_users_labels_stay_text_and_the_changes_are_listed(worked_example, page, name):
    page.goto((worked_example[0] / "quick/reports" / name).as_uri())
    for label in HOSTILE.values():
        assert label in page.locator("td").all_inner_texts()
    banners = " ".join(page.locator(".banner").all_inner_texts())
    assert all(
        words in banners
        for words in ("Quick run", "no longer a reproduction", "trial_file", HOSTILE["adjuvant"])
    )
