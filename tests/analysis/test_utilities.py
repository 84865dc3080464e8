import numpy as np
import pandas as pd
import pytest

from prostate_decisions import (
    InputError,
    Study,
    compare_rules,
    joint_states,
    joint_utility,
)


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


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda: joint_utility([89, 0.8]), "from 0 to 1"),
        (lambda: joint_utility(0.8), "must be a list"),
        (lambda: joint_utility([0.8], "product"), "unknown rule"),
        (lambda: joint_states({"ED": "often"}), "probability of ED"),
        (lambda: compare_rules({"A": 0.8, "A+B": 0.4}), "B alone"),
        (lambda: compare_rules({"A": 0.8}), "one joint state"),
    ],
)
def test_misuse_is_refused_with_its_cause(misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse()
