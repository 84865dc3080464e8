"""Costs come from the same files as any other parameter, and are 0 where the files have none."""

import shutil

import numpy as np
import pytest
from helpers import ROOT

from prostate_decisions import InputError, Study, radiotherapy, surveillance
from prostate_decisions.compat.radiotherapy import simulate_2d
from prostate_decisions.compat.surveillance import solve_draws


def study_with(folder, parameters="", row=""):
    shutil.copytree(ROOT / "data", folder / "data")
    (folder / "params.yaml").write_text(parameters or "seed: 1\n")
    with (folder / "data/liu2012/parameters.csv").open("a") as file:
        file.write(row)
    return Study.open(folder)


def test_files_without_rows_for_the_added_parameters_take_their_defaults(tmp_path):
    study = study_with(tmp_path)
    watched, irradiated = study.surveillance(), study.radiotherapy(calibrated={})
    assert not {"c_surgery", "cost_discount_rate", "treatment_decline"} & set(study.inputs("liu2012"))
    assert (watched.parameters.treatment_decline, watched.parameters.hr_other_death) == (0, 1)
    for results in (surveillance.solve(watched, 65), radiotherapy.solve(irradiated)):
        assert [result["costs"] for result in results.values()] == [0, 0]


def test_a_cost_can_be_a_row_of_the_parameter_file(tmp_path):
    study = study_with(tmp_path, row="c_surgery,Surgery,9000,euros,pert,,6000,18000,,,,assumed,Made up\n")
    model = study.surveillance()
    assert surveillance.solve(model, 65)["surgery"]["costs"] == pytest.approx(9000)
    assert study.ranges("surveillance", model)["c_surgery"] == (6000, 18000)
    assert model.sample(20_000, seed=1)["c_surgery"].mean() == pytest.approx(10_000, abs=60)


def test_a_costs_range_and_distribution_reach_each_draws_costs(tmp_path):
    study = study_with(
        tmp_path,
        "surveillance_overrides: {c_surgery: 9000}\n"
        "surveillance_ranges: {c_surgery: [6000, 18000]}\n"
        "radiotherapy_overrides: {c_radiotherapy: 7000}\n"
        "radiotherapy_distributions: {c_radiotherapy: {kind: gamma, sd: 1000}}\n",
    )
    watched, irradiated = study.surveillance(), study.radiotherapy(calibrated={})
    operations, courses = watched.sample(200, seed=1), irradiated.sample(200, seed=1)
    assert min(operations["c_surgery"].std(), courses["c_radiotherapy"].std()) > 800
    # Treatment at once is paid for in full, undiscounted.
    assert solve_draws(watched, operations, 65, "average", costs=True)[:, 0, -1] == pytest.approx(
        operations["c_surgery"]
    )
    assert simulate_2d(irradiated, courses, None, 0, costs=True).means[:, 0, -1] == pytest.approx(
        courses["c_radiotherapy"]
    )


def test_costs_follow_the_qalys_discount_rate_until_they_have_their_own(watched, irradiated):
    rates = {"discount_rate": np.array([0.0, 0.06])}
    for model, solved, qalys in (
        (watched, lambda model: solve_draws(model, rates, 65, "average", costs=True)[:, 1], 1),
        (irradiated, lambda model: simulate_2d(model, rates, None, 0, costs=True).means[:, 1], 0),
    ):
        shared = solved(model.with_values(c_ed=100))
        own = solved(model.with_values(c_ed=100, cost_discount_rate=0.06))
        assert shared[0, -1] > 1.3 * shared[1, -1]
        assert own[:, -1] == pytest.approx([shared[1, -1]] * 2)
        assert own[:, qalys] == pytest.approx(shared[:, qalys])


def test_a_negative_cost_is_refused_with_its_place(tmp_path):
    with pytest.raises(InputError, match=r"params\.yaml, surveillance_overrides.*c_ed is -5"):
        study_with(tmp_path, "surveillance_overrides: {c_ed: -5}\n").surveillance()
