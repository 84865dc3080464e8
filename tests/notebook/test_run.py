"""What `start` makes of a notebook's parameters."""

import warnings

import pandas as pd
import pytest

from prostate_decisions import InputError, plots, start
from prostate_decisions.notebook.records import Record
from prostate_decisions.notebook.stages import OUTPUT_VARIABLE

OWN = "surveillance_overrides: {u_ed: 0.7, discount_rate: 0.035}"


@pytest.fixture
def begin(monkeypatch, tmp_path):
    """Start a notebook in a folder with a params.yaml. Returns the run and the text that it shows."""
    shown = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(OUTPUT_VARIABLE)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    monkeypatch.setattr(
        "prostate_decisions.notebook.run.display", lambda data, raw: shown.append(data["text/plain"])
    )

    def begin(params="", **parameters):
        (tmp_path / "params.yaml").write_text(params)
        return start("mine", parameters), shown

    return begin


def test_a_mapping_replaces_the_studys_and_says_what_is_lost(begin):
    run, shown = begin(OWN, surveillance_overrides={"u_ed": 0.8})
    assert run.settings.surveillance_overrides == {"u_ed": 0.8}
    assert "its discount_rate no longer applies" in shown[-1]


def test_change_sets_one_value_and_keeps_the_rest(begin):
    run, shown = begin(OWN, change="surveillance_overrides.u_ed=0.8")
    assert run.settings.surveillance_overrides == {"u_ed": 0.8, "discount_rate": 0.035}
    assert not any("Warning" in text for text in shown)


@pytest.mark.parametrize("change", ["u_ed=0.8", "surveillance_overrides=0.8", "seed.a=1", "seed", "seed=["])
def test_a_change_of_the_wrong_form_is_refused(begin, change):
    with pytest.raises(InputError, match=r"mine\.ipynb"):
        begin(change=change)


def test_a_finding_that_judges_a_paper_needs_the_released_inputs(begin):
    for params, expected in (("", True), ("willingness_to_pay: 5", True), (OWN, False)):
        run, shown = begin(params)
        shown.clear()
        run.finding("It holds.", judges=True)
        assert bool(shown) == expected


def test_a_doubt_about_an_input_goes_into_the_record(begin, tmp_path):
    run, _ = begin("surveillance_overrides: {p_operative_death: 0.4}")
    run.study.decision("surveillance")
    run.finish()
    assert "write 0.004" in (tmp_path / "scratch/reports/stages/mine.json").read_text()


def test_a_quick_run_keeps_a_full_size_study_for_comparisons(begin):
    run, _ = begin("calibration_men: 700")
    assert (run.settings.calibration_men, run.full_size.settings.calibration_men) == (100, 700)


def test_a_figures_ids_do_not_depend_on_the_last_bits_of_its_layout(begin, tmp_path):
    run, drawings = begin()[0], []
    for nudge in (0, 1e-13):
        figure, ax = plots.panels()
        figure.set_layout_engine("none")
        ax.set_position([0.1 + nudge, 0.1, 0.8, 0.8])
        ax.plot([1, 2], [3, 4], "o-")
        run.figure("line", figure, pd.DataFrame({"x": [1]}), "Title", "Caption")
        drawings.append((tmp_path / "scratch/figures/extensions/line.svg").read_text())
    assert drawings[0] == drawings[1] and "clip-path" in drawings[0]


def test_an_output_that_is_left_out_is_still_stored_and_a_misspelt_one_is_refused(begin, tmp_path):
    run, _ = begin()
    for name in ("kept", "draws"):
        run.table(name, pd.DataFrame({"a": [1]}), "Title", "Caption.")
    run.leave_out("draws")
    with pytest.raises(InputError, match="draws"):
        run.leave_out("drawz")
    run.finish()
    record = Record.model_validate_json((tmp_path / "scratch/reports/stages/mine.json").read_text())
    assert {item.name: item.left_out for item in record.items} == {"kept": False, "draws": True}
    assert (tmp_path / "scratch/reports/tables/extensions/draws.csv").is_file()


@pytest.mark.parametrize("in_pipeline", [False, True])
def test_a_quick_pipeline_leaves_the_grids_warning_to_its_calibration_stage(
    begin, monkeypatch, tmp_path, in_pipeline
):
    if in_pipeline:
        monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path / "staging"))
    run, shown = begin("seed: 5")
    run.full_size.decision("radiotherapy")
    assert any("edge of the grid" in text for text in shown) != in_pipeline
