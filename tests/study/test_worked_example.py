"""The scenarios, costs and Python of docs/worked-example.md, on the study that its commands made."""

import json
import warnings

import pandas as pd
import pytest
from helpers import code_blocks

from prostate_decisions import Study, acceptability

pytestmark = pytest.mark.filterwarnings("ignore::prostate_decisions.errors.InputWarning")


def test_a_quick_run_stores_the_exact_results_of_the_full_size_study(worked_example):
    study = worked_example[0]
    exact, tables = Study.open(study).scenarios(), study / "quick/reports/tables/study"
    stored = pd.read_csv(tables / "scenarios.csv")
    assert len(stored) == 8
    for column in ("incremental_qalys", "incremental_costs", "incremental_net_benefit"):
        assert stored[column].tolist() == pytest.approx(exact[column].tolist(), rel=1e-6)
    metrics = json.loads((study / "quick/reports/metrics.json").read_text())
    assert metrics["surveillance"]["icer"] == pytest.approx(exact["icer"][0], abs=1e-5, nan_ok=True)
    changed = pd.read_csv(tables / "what_changed.csv").set_index("result")
    released = Study.released().decision("radiotherapy").incremental()
    assert changed.loc["QALYs, salvage minus adjuvant", "released"] == pytest.approx(released)


def test_both_decisions_get_cost_effectiveness_results(worked_example):
    quick = worked_example[0] / "quick"
    base = pd.read_csv(quick / "reports/tables/study/cost_effectiveness.csv").set_index("strategy")
    assert base.loc["adjuvant", "costs"] == pytest.approx(10_000, rel=1e-3)
    assert base.loc["adjuvant", "status"] == "dominated"
    curves = pd.read_csv(quick / "figures/study/cost_effectiveness.csv")
    assert curves.groupby(["decision", "threshold"])["probability"].sum().tolist() == pytest.approx([1] * 102)


def test_the_python_makes_a_table_and_a_figure(worked_example, monkeypatch):
    home = worked_example[0].parent
    monkeypatch.chdir(home)
    exec(code_blocks("docs/worked-example.md", "python")[0], {})
    assert pd.read_csv(home / "table_1.csv")["scenario"].tolist()[:3] == ["Base case", "Anxious", "Aged 55"]
    assert (home / "figure_1.pdf").read_bytes().startswith(b"%PDF")


def test_the_curves_and_the_exported_draws_are_one_analysis(worked_example):
    quick = worked_example[0] / "quick"
    curves = pd.read_csv(quick / "figures/study/cost_effectiveness.csv")
    drawn = pd.read_csv(quick / "reports/tables/study/drawn.csv")
    exported = quick / "reports/tables/extensions"
    for name, rows in curves.groupby("decision"):
        inputs, qalys, costs = (
            pd.read_csv(exported / f"{name}_{part}.csv") for part in ("inputs", "outputs", "costs")
        )
        assert drawn.loc[drawn["decision"] == name, "parameter"].tolist() == list(inputs)
        assert "discount_rate" not in inputs
        again = acceptability(qalys, costs, rows["threshold"].unique())
        # The exported draws are rounded, which may tip one of them.
        assert rows["probability"].tolist() == pytest.approx(
            again["probability"].tolist(), abs=1.1 / len(inputs)
        )


def test_the_report_chooses_by_net_benefit_and_explains_the_draws_that_disagree(worked_example):
    reports = worked_example[0] / "quick/reports"
    front, own = (
        (reports / name).read_text(encoding="utf-8") for name in ("index.html", "pages/your-study.html")
    )
    assert "favours surveillance; the choice changes to surgery under “Anxious” and “Aged 55”" in own
    disagreement = (
        "but the mean of the draws favours surgery. That comes from how this input is drawn: the utility of"
    )
    assert disagreement in front and own.count(disagreement) >= 2


def test_the_terminal_makes_the_same_choice_as_the_report(worked_example):
    assert (
        "surveillance is still preferred, by net benefit, although surgery gives more QALYs"
        in worked_example[1]
    )
    assert (
        "whole cohort in average health: Up to" not in worked_example[1]
    )  # only under calibrations that are not hers


def test_her_own_structure_keeps_her_inputs_and_harms_only_surveillance(
    worked_example, monkeypatch, tmp_path
):
    monkeypatch.chdir(worked_example[0])
    names = {"output_dir": str(tmp_path)}
    with warnings.catch_warnings():
        exec(code_blocks("docs/worked-example.md", "python")[1], names)
    pd.reset_option("^display")
    mine = pd.read_csv(tmp_path / "reports/tables/study/with_spread.csv").set_index("strategy")["net_benefit"]
    base = pd.read_csv("quick/reports/tables/study/cost_effectiveness.csv").set_index("strategy")[
        "net_benefit"
    ]
    assert mine["surgery"] == pytest.approx(base["surgery"])
    assert mine["surveillance"] < mine["surgery"] < base["surveillance"]
