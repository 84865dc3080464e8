"""explore.html in a real browser, against the commands."""

import json
import random
import re
import shutil
from itertools import product
from urllib.parse import urlencode

import pytest
from browsing import PHONE, serious_faults
from helpers import COMMAND, ROOT, run

from prostate_decisions import Study

PAGE = ROOT / "reports/explore.html"
COMPARED = {"surveillance": ("surgery", "surveillance"), "radiotherapy": ("salvage", "adjuvant")}
HEALTH = ("poor", "average", "excellent")


def visit(page, address):
    """Change the address as a reader would, and return the difference that is then shown."""
    return page.evaluate(
        """address => new Promise(done => {
            const shown = () => done(document.getElementById("difference").textContent);
            if (location.hash === "#" + address) return shown();
            addEventListener("hashchange", shown, {once: true});
            location.hash = address;
        })""",
        address if isinstance(address, str) else urlencode(address),
    )


def offered(page, decision):
    """The ages, readings and utilities that the controls offer."""
    visit(page, {"decision": decision})
    low, high = (int(page.get_attribute("#age-box", end)) for end in ("min", "max"))
    readings = page.eval_on_selector_all("[name=reading] option", "all => all.map(each => each.value)")
    utilities = page.eval_on_selector_all("#utilities [type=number]", "all => all.map(each => each.name)")
    return range(low, high + 1), readings, utilities


def settings_of(study, decision, reading):
    """A reading as the command's --set takes it."""
    if decision == "surveillance":
        return {"reading": reading}
    if reading == study.settings.calibration_method:
        return {}
    return {"after_radiotherapy_months": 12} if reading == "recovery" else study.calibrated_values(reading)


def command(cli, decision, age, health, values):
    changes = [part for name, value in values.items() for part in ("--set", f"{name}={value}")]
    status, output, errors = cli(decision, "--age", age, "--health", health, *changes, "--json")
    assert not status, errors
    return [json.loads(output)[strategy] for strategy in COMPARED[decision]]


def assert_agrees(page, cli, study, decision, ages_each):
    """For every reading and health status, at some ages or all, with about half the utilities drawn at random."""
    ages, readings, utilities = offered(page, decision)
    draw = random.Random(1)
    for reading, health in product(readings, HEALTH):
        settings = settings_of(study, decision, reading)
        for age in draw.sample(ages, ages_each) if ages_each else ages:
            values = {name: round(draw.random(), 3) for name in utilities if draw.random() < 0.5}
            address = {"decision": decision, "age": age, "health": health, "reading": reading, **values}
            first, second = command(cli, decision, age, health, settings | values)
            assert float(visit(page, address)) == pytest.approx(
                first["qalys"] - second["qalys"], abs=0.002
            ), address


@pytest.fixture
def explorer(page):
    page.goto(PAGE.as_uri())
    return page


@pytest.mark.parametrize(
    "ages_each", [2, pytest.param(None, marks=pytest.mark.slow)], ids=["sample", "every age"]
)
@pytest.mark.parametrize("decision", COMPARED)
def test_the_page_agrees_with_the_command(explorer, cli, study, decision, ages_each):
    assert_agrees(explorer, cli, study, decision, ages_each)


@pytest.mark.parametrize("decision", COMPARED)
def test_every_utility_has_a_slider(explorer, study, decision):
    ages, _, utilities = offered(explorer, decision)
    assert set(utilities) == {name for name in study.decision(decision).values if name.startswith("u_")}
    assert ages == range(40, 91)


def test_the_page_is_one_small_file_that_warns_its_reader(page, cli, tmp_path):
    alone = shutil.copyfile(PAGE, tmp_path / "alone.html")
    page.goto(alone.as_uri() + "#decision=surveillance&age=62&health=poor&u_ed=0.7")
    surgery, surveillance = command(cli, "surveillance", 62, "poor", {"u_ed": 0.7})
    assert page.inner_text("output#difference") == f"{surgery['qalys'] - surveillance['qalys']:+.3f}"
    assert page.inner_text("#winner").startswith("Surveillance")
    assert "not medical advice" in page.inner_text(".caution")
    assert alone.stat().st_size < 2_000_000


@pytest.mark.parametrize("decision", COMPARED)
def test_the_parts_outcomes_and_switching_values_are_the_models(explorer, study, decision):
    man = study.decision(decision, age=61, health="excellent").with_values(u_ed=0.6, u_incontinence=0.7)
    visit(
        explorer, {"decision": decision, "age": 61, "health": "excellent", "u_ed": 0.6, "u_incontinence": 0.7}
    )
    at_once, deferred = map(man.solve().get, man.strategies)
    gains, losses = (
        sum(float(text or 0) for text in explorer.locator(f"#parts td.{side}").all_inner_texts())
        for side in ("first", "second")
    )
    assert gains - losses == pytest.approx(at_once["qalys"] - deferred["qalys"], abs=0.004)
    deaths = [100 * arm["cancer_mortality"] for arm in (at_once, deferred)]
    assert list(map(float, explorer.locator("#outcomes td").all_inner_texts()[:2])) == pytest.approx(
        deaths, abs=0.06
    )
    assert [crowd.locator(".died").count() for crowd in explorer.locator(".crowd").all()] == list(
        map(round, deaths)
    )
    switches = man.break_even().dropna(subset="break_even")
    assert explorer.locator(".switches").count() == len(switches) > 0
    for row in switches.itertuples():
        note = explorer.inner_text(f"#{row.parameter}-note")
        assert float(note.removeprefix("Switches at ")[:5]) == pytest.approx(row.break_even, abs=0.002)
        assert f"above that, {row.preferred_above}" in note


def test_it_says_what_wallis_prints_and_which_defaults_are_ours(explorer):
    visit(explorer, {"decision": "radiotherapy"})
    assert re.search(r"prints 4\.6 .* We assume .* for life", explorer.inner_text("#beside"))
    assert re.search("are ours.*discount rate", explorer.inner_text("#assumed"))
    visit(explorer, {"decision": "radiotherapy", "reading": "recovery"})
    assert "for life" not in explorer.inner_text("main")


def test_the_keyboard_changes_the_answer_and_the_address_restores_it(explorer):
    before = explorer.inner_text("#difference")
    explorer.focus("input[type=range][name=age]")
    explorer.keyboard.press("ArrowLeft")
    explorer.keyboard.press("Tab")
    explorer.keyboard.type("p")
    explorer.fill("#u_ed-box", "")
    explorer.keyboard.type("0.75")
    after = explorer.inner_text("#difference")
    assert explorer.url.endswith("#decision=surveillance&age=64&health=poor&reading=unweighted&u_ed=0.75")
    explorer.reload()
    assert explorer.inner_text("#difference") == after != before
    assert explorer.input_value("#u_ed-box") == "0.75"


def test_a_bad_address_gives_its_reason_and_no_number(explorer):
    for address, named in {
        "age=39": "40 to 90",
        "age=62.5": "whole number",
        "age=": "whole number",
        "age=60&age=70": "twice",
        "u_ed=85": "0 to 1",
        "u_ed=-0.1": "0 to 1",
        "u_ed=0,7": "0 to 1",
        "u_ed=NaN": "0 to 1",
        "u_eD=0.7": "not a setting",
        "decision=radiotherapy&u_surveillance=0.9": "not a setting",
        "decision=constructor": "surveillance, radiotherapy",
        "health=%3Cb%3Egood": "<b>good",
        "reading=%": "as_written",
    }.items():
        assert visit(explorer, address) == "", address
        assert named in explorer.inner_text("#refusal")
        assert explorer.is_hidden("#results")
    explorer.click("#refusal button")
    assert float(explorer.inner_text("#difference")) and explorer.is_hidden("#refusal")


@pytest.mark.parametrize("address", ["decision=surveillance", "decision=radiotherapy", "age=1"])
def test_it_fits_a_phone_and_axe_finds_nothing_serious(explorer, address):
    explorer.set_viewport_size(PHONE)
    visit(explorer, address)
    assert explorer.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert serious_faults(explorer) == []


@pytest.mark.slow
def test_a_study_gets_a_page_from_its_own_inputs(page, cli, tmp_path):
    for name in ("data", "notebooks", "figures", "reports"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for path in (ROOT / "dvc.yaml", ROOT / "docs/example/mltper_1x1.txt"):
        shutil.copy(path, tmp_path)
    (tmp_path / "params.yaml").write_text(
        "surveillance_life_table: mltper_1x1.txt\nsurveillance_life_table_year: 2019\nreading: as_written\n"
        "surveillance_overrides: {discount_rate: 0.05, u_ed: 0.7, p_operative_death: 0.02}\n"
        "radiotherapy_overrides: {discount_rate: 0, u_bowel: 0.5, p_metastasis: 0.004, age: 58,"
        " after_radiotherapy_months: 24}\n"
    )
    for stage in ("22_explorer_data", "report"):
        run(*COMMAND, "stage", stage, cwd=tmp_path)
    page.goto((tmp_path / "reports/explore.html").as_uri())
    assert (page.input_value("#u_ed-box"), page.input_value("[name=reading]")) == ("0.7", "as_written")
    for decision in COMPARED:
        assert_agrees(page, cli, Study.open(tmp_path), decision, 2)
    visit(page, {"decision": "radiotherapy"})
    assert "for 24 months" in page.inner_text("#beside") and "for life" not in page.inner_text("main")
    ours, _, hers = page.inner_text("#assumed").partition("this study's")
    assert "discount rate" in hers and "discount rate" not in ours
