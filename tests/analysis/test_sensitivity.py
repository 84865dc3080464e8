import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import prostate_decisions as api
from prostate_decisions.methods.information import evpi, evppi
from prostate_decisions.methods.one_way import Line, break_even, rounding_effect


def test_break_even_values():
    assert break_even(lambda x: x**2 - 0.25, 0, 1) == pytest.approx(0.5)
    assert Line(1, -4).break_even == 0.25
    assert np.isnan([break_even(lambda x: x + 1, 0, 1), Line(1, -0.5).break_even]).all()


def test_roundings_add_up_whatever_their_sign():
    assert rounding_effect(
        lambda a=1, b=2: 3 * a - b, {"a": 1, "b": 2}, {"a": 0.1, "b": 0.5}
    ) == pytest.approx(0.8)


def test_evpi_of_a_coin_toss_is_a_half():
    assert evpi(np.array([[1, 0], [0, 1]])) == 0.5


def test_evppi_matches_closed_forms_for_a_line_a_curve_and_an_idle_parameter():
    rng = np.random.default_rng(1)
    x, noise, idle = rng.standard_normal((3, 20_000))
    for gain, known, expected in (
        (0.5 + x, x, norm.pdf(0.5) - 0.5 * norm.cdf(-0.5)),
        (x**2 - 1, x, 2 * norm.pdf(1)),
        (0.5 + x, idle, 0),
    ):
        estimate, error = evppi(np.column_stack([0 * x, gain + noise]), known[:, None], rng, resamples=30)
        assert abs(estimate - expected) <= 4 * error + 1e-9 < 0.05


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.floats(-1, 1), st.floats(0.5, 2))
def test_evppi_of_one_normal_term_has_its_closed_form(seed, mean, sd):
    rng = np.random.default_rng(seed)
    known, unknown = rng.standard_normal((2, 3000))
    benefits = np.column_stack([np.zeros(3000), mean + sd * known + unknown])
    expected = sd * norm.pdf(mean / sd) - abs(mean) * norm.cdf(-abs(mean) / sd)
    estimate, error = evppi(benefits, known[:, None], rng, resamples=20)
    assert abs(estimate - expected) < 4 * error < 0.15


def valued_together(gain, size, draws=4000):
    """The row of a group of `size` inputs whose `gain` is blurred by one more, and the group's true value."""
    inputs = pd.DataFrame(np.random.default_rng(5).standard_normal((draws, size + 1))).add_prefix("x")
    expected = gain(*inputs.to_numpy().T[:size])
    benefits = pd.DataFrame({"wait": 0.0, "treat": expected + inputs[f"x{size}"] / 2})
    row = api.evppi(benefits, inputs, {"group": inputs.columns[:size]}, resamples=20).iloc[0]
    return row, np.maximum(expected, 0).mean() - max(expected.mean(), 0)


@pytest.mark.parametrize(
    ("gain", "size"),
    [
        (lambda a, b, c: a * b * c + 0.2, 3),
        (lambda *x: np.prod(x, axis=0) + 0.1, 5),
        (lambda *x: x[3] * x[6] * x[9] + 0.2, 10),
        (lambda *x: np.max(x, axis=0) - 1, 4),
    ],
)
def test_a_groups_value_counts_interactions_of_any_order(gain, size):
    row, true = valued_together(gain, size)
    assert row["evppi"] == pytest.approx(true, rel=0.1)
    assert (row["below_noise"], row["doubt"]) == (False, "")


@pytest.mark.parametrize(
    ("gain", "size"), [(lambda a, b: np.sin(9 * a * b) + 0.2, 2), (lambda *x: np.sign(np.prod(x, axis=0)), 4)]
)
def test_a_value_that_the_regression_misses_is_not_trusted(gain, size):
    with pytest.warns(UserWarning, match="'group' .* cannot be trusted"):
        row, true = valued_together(gain, size)
    assert row["evppi"] < true / 2
    assert row["doubt"] and not row["below_noise"]


def test_a_group_with_no_effect_is_below_the_noise():
    row, _ = valued_together(lambda *x: 0 * x[0] + 0.02, 6)
    assert (row["below_noise"], row["doubt"]) == (True, "")


def three_strategies(draws=20_000):
    """Each strategy is best on its own stretch of x: the gain from knowing x is E[max(|x| - 1, 0)]."""
    rng = np.random.default_rng(2)
    inputs = pd.DataFrame(rng.standard_normal((draws, 3)), columns=["x", "noise", "idle"])
    x, noise = inputs["x"], inputs["noise"]
    return pd.DataFrame({"wait": 0 * x, "up": x - 1 + noise, "down": -x - 1 + noise}), inputs


def test_a_third_strategy_counts_in_whatever_order_the_columns_come():
    benefits, inputs = three_strategies()
    expected = 2 * (norm.pdf(1) - norm.cdf(-1))
    for order in (["wait", "up", "down"], ["down", "up", "wait"]):
        row = api.evppi(benefits[order], inputs, ["x"]).iloc[0]
        assert abs(row["evppi"] - expected) < 4 * row["standard_error"] < 0.03
    assert api.evpi(pd.DataFrame([[3, 0, 0], [0, 3, 0], [0, 0, 6]])) == 4 - 2


def test_a_group_that_fixes_every_benefit_is_worth_the_evpi():
    benefits, inputs = three_strategies(2000)
    table = api.evppi(benefits, inputs, {"both": ["x", "noise"], "idle": "idle"}).set_index("parameter")
    assert table["evppi"].tolist() == pytest.approx([api.evpi(benefits), 0], abs=1e-3)


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda b, i: api.evpi(b[["wait"]]), "column for each strategy"),
        (lambda b, i: api.evpi(b["wait"]), "column for each strategy"),
        (lambda b, i: api.evpi(b.assign(up=b["up"].mask(b.index == 7))), "up must hold a number .* row 7"),
        (lambda b, i: api.evpi(b.assign(name="text")), "name must hold a number"),
        (lambda b, i: api.evppi(b, i[:-1]), "200 rows and inputs 199"),
        (lambda b, i: api.evppi(b, i.sort_values("x")), "different indexes"),
        (lambda b, i: api.evppi(b, i.assign(x=np.inf)), "inputs: x must hold a number"),
        (lambda b, i: api.evppi(b, i, ["noize"]), "the nearest valid one is 'noise'"),
        (lambda b, i: api.evppi(b, i, {"none": []}), "names no parameter"),
        (lambda b, i: api.evppi(b, i.to_numpy()), "must be a DataFrame"),
    ],
)
def test_misuse_of_the_value_of_information_names_its_cause(misuse, cause):
    with pytest.raises(api.InputError, match=cause):
        misuse(*three_strategies(200))


def test_an_idle_input_is_below_the_noise_even_with_few_draws_and_a_close_call():
    rng = np.random.default_rng(4)
    inputs = pd.DataFrame(rng.standard_normal((500, 21))).add_prefix("x")
    benefits = pd.DataFrame({"wait": 0.0, "treat": inputs["x0"] + rng.standard_normal(500)})
    table = api.evppi(benefits, inputs, resamples=30).set_index("parameter")
    assert table.loc["x0", "evppi"] == pytest.approx(1 / np.sqrt(2 * np.pi), abs=0.07)
    assert table["below_noise"].tolist() == [name != "x0" for name in table.index]
