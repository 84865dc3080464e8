import numpy as np
import pandas as pd
import pytest

from prostate_decisions import (
    Grid,
    InputError,
    Study,
    compare_rules,
    fit_censoring,
    joint_states,
    joint_utility,
)


@pytest.fixture(scope="module")
def grid():
    return Grid(Study.open())


@pytest.mark.parametrize(("rule", "joint"), [("minimum", 0.5), ("multiplicative", 0.4), ("additive", 0.3)])
def test_each_rule_joins_two_utilities_as_by_hand(rule, joint):
    assert joint_utility([0.8, 0.5], rule) == pytest.approx(joint)


def test_added_disutilities_stop_at_the_floor_and_a_series_keeps_its_labels():
    utilities = [pd.Series({"a": 0.9, "b": 0.5}), 0.25]
    assert joint_utility(utilities, "additive").to_dict() == pytest.approx({"a": 0.15, "b": 0})
    assert joint_utility(utilities, "additive", floor=-1)["b"] == pytest.approx(-0.25)


def test_the_joint_states_give_back_each_conditions_probability():
    chances = dict(zip("ABCD", np.random.default_rng(1).random(4), strict=True))
    states = joint_states(chances)
    assert list(states["state"][:2]) == ["none", "A"]
    for name, chance in chances.items():
        has = [name in conditions for conditions in states["conditions"]]
        assert states["probability"][has].sum() == pytest.approx(chance)


def test_the_best_blend_wins_only_on_the_states_that_it_was_fitted_to():
    table = compare_rules(Study.open().utilities).set_index("rule")
    assert table.loc["additive", "summed_error"] == pytest.approx(0.06 + 0.16 + 0.03 + 0.02)
    assert table["summed_error"].idxmin() == "best blend"
    assert table.loc["best blend", "left_out_error"] == pytest.approx(0.448, abs=5e-4)


def test_the_rule_that_made_the_utilities_has_no_error_and_one_state_cannot_be_left_out():
    table = compare_rules({"A": 0.8, "B": 0.5, "A + B": 0.4}).set_index("rule")
    assert table.loc["multiplicative", "summed_error"] == 0
    assert np.isnan(table.loc["best blend", "left_out_error"])


def test_censoring_is_fitted_from_a_file_as_by_hand(tmp_path):
    path = tmp_path / "trial.csv"
    path.write_text("arm,time,survival,at_risk\nA,0,1,100\nA,2,0.9,80\nA,4,0.45,30\n", encoding="utf-8")
    table, gamma, warnings = fit_censoring(path)
    assert list(table["events"]) == pytest.approx([0, 10, 40])
    assert list(table["censored"]) == pytest.approx([0, 10, 10])
    assert list(gamma.iloc[0, 1:]) == pytest.approx([3, 1, 9, 3])
    assert not warnings


def test_one_arm_gives_the_rows_that_it_has_in_the_whole_trial():
    arms = Study.open().arms
    assert fit_censoring(arms["adjuvant"]).gamma.equals(fit_censoring(arms).gamma.head(1))


def test_a_distance_is_the_root_of_the_summed_squared_misses(grid):
    sets = grid.sets.sample(3, random_state=1)
    for row, values in sets.iterrows():
        miss = grid.curves(values)["survival"] - grid.targets["survival"]
        assert grid.distances(sets)[row] == pytest.approx(np.sqrt((miss**2).sum()))


def test_a_large_simulated_trial_meets_the_exact_curves(grid):
    values = grid.sets.iloc[7000]
    trial, exact = grid.trial(values, men=200_000, seed=1), grid.curves(values)
    assert trial["survival"].to_numpy() == pytest.approx(exact["survival"], abs=0.006)


def test_the_best_sets_are_averaged_and_the_continuous_fit_beats_every_set(grid):
    distances = grid.distances()
    best = grid.sets.loc[distances.sort_values(kind="stable").index[:156]]
    assert grid.best_mean(distances).to_dict() == pytest.approx(best.mean().to_dict())
    assert grid.distances(grid.continuous_fit()[["value"]].T).iloc[0] < distances.min()
    assert "lowest value of late recurrence" in grid.warnings(distances)[0]


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda grid: joint_utility([89, 0.8]), "from 0 to 1"),
        (lambda grid: joint_utility(0.8), "must be a list"),
        (lambda grid: joint_utility([0.8], "product"), "unknown rule"),
        (lambda grid: joint_states({"ED": "often"}), "probability of ED"),
        (lambda grid: compare_rules({"A": 0.8, "A+B": 0.4}), "B alone"),
        (lambda grid: compare_rules({"A": 0.8}), "one joint state"),
        (lambda grid: fit_censoring(grid.targets), "a file's path"),
        (lambda grid: Grid("folder"), "takes a Study"),
        (lambda grid: grid.curves({"p_recurrence": 0.1}), "nearest valid"),
        (lambda grid: grid.curves(years=[-1]), "years is"),
        (lambda grid: grid.trial([0.1]), "values must map"),
        (lambda grid: grid.distances(grid.centre), "must be a DataFrame"),
        (lambda grid: grid.best_mean(grid.distances(grid.sets[:3])), "the best 156"),
    ],
)
def test_misuse_is_refused_with_its_cause(grid, misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse(grid)
