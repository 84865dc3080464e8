"""What a probabilistic analysis drew, and why its mean may disagree with the base case."""

import pytest


@pytest.fixture(scope="module")
def certain(study):
    """Surveillance is narrowly ahead, and nothing is drawn."""
    decision = study.decision("surveillance")
    return decision.with_distributions(**dict.fromkeys(decision.model.distributions, "fixed"))


def pert(low, high):
    return {"kind": "pert", "low": low, "high": high}


def test_the_table_gives_each_inputs_distribution_and_its_draws(certain):
    (row,) = certain.with_distributions(u_surveillance=pert(0.7, 1)).probabilistic(4000).drawn().itertuples()
    assert (row.parameter, row.value, row.drawn_from) == ("u_surveillance", 1, "PERT, 0.7 to 1")
    assert row.mean == pytest.approx((0.7 + 4 * 1 + 1) / 6, abs=0.002)
    assert row.low == pytest.approx(1 - 0.3 * (1 - 0.025**0.2), abs=0.01)  # a beta with shapes 5 and 1


def test_the_lopsided_input_is_named_and_not_the_wide_one(certain):
    decision = certain.with_distributions(u_surveillance=pert(0.85, 1), u_ed=pert(0.71, 1))
    text = decision.probabilistic(500).disagreement()
    assert "base case favours surveillance, but the mean of the draws favours surgery" in text
    assert "living on surveillance" in text and "rectile" not in text


def test_two_inputs_are_named_if_either_would_turn_the_choice(certain):
    decision = certain.with_distributions(u_surveillance=pert(0.8, 1), rr_ed=pert(0.99, 1.01))
    decision = decision.with_distributions(c_surveillance=pert(0, 20_000))
    text = decision.probabilistic(500).disagreement(30_000)
    assert (
        "living on surveillance" in text
        and "cost of a year on surveillance" in text
        and "rectile" not in text
    )


def test_nothing_is_said_when_they_agree(certain):
    assert certain.probabilistic(10).disagreement() == ""
    assert certain.with_distributions(u_biochemical=pert(0.99, 1)).probabilistic(100).disagreement() == ""
    only_in_money = certain.with_distributions(c_surveillance=pert(0, 20_000)).probabilistic(100)
    assert only_in_money.disagreement() == "" != only_in_money.disagreement(30_000)
