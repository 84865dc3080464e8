import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prostate_decisions import InputError
from prostate_decisions.methods.utilities import RULES, best_blend, combine, joint_states

SHARES = st.lists(st.floats(0, 1), min_size=1, max_size=4)


def test_the_rules_by_hand():
    assert [combine([0.81, 0.83], rule) for rule in RULES] == pytest.approx([0.81, 0.6723, 0.64])
    assert combine([0.25, 0.5], "additive") == 0
    with pytest.raises(InputError, match="'additive'"):
        combine([1], "aditive")


@given(SHARES)
def test_the_minimum_is_mildest_and_the_additive_rule_harshest(utilities):
    assert (np.diff([combine(utilities, rule) for rule in RULES]) <= 1e-12).all()


@given(SHARES)
def test_joint_states_sum_to_one_and_keep_each_probability(probabilities):
    states = joint_states(dict(enumerate(probabilities)))
    assert sum(states.values()) == pytest.approx(1)
    assert sum(p for state, p in states.items() if 0 in state) == pytest.approx(probabilities[0])


def test_no_blend_on_a_fine_grid_beats_the_best_one():
    rng = np.random.default_rng(1)
    imputed, known = rng.random((5, 3)), rng.random(5)
    tried = np.abs(rng.dirichlet(np.ones(3), 20_000) @ imputed.T - known).sum(axis=1).min()
    assert tried - 0.01 < np.abs(imputed @ best_blend(imputed, known) - known).sum() <= tried
