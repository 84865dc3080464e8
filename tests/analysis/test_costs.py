import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prostate_decisions import InputError, acceptability, icers, net_benefit


def table(**strategies):
    rows = [(name, *values) for name, values in strategies.items()]
    return pd.DataFrame(rows, columns=["strategy", "qalys", "costs"])


def test_icers_by_hand_with_both_kinds_of_dominance():
    found = icers(table(a=(1, 0), b=(1.1, 500), c=(2, 1000), d=(1.5, 2000), e=(2.5, 3000)), 2000)
    found = found.set_index("strategy")
    assert found["status"].to_dict() == {
        "a": "cheapest",
        "b": "extendedly dominated",
        "c": "on the frontier",
        "d": "dominated",
        "e": "on the frontier",
    }
    assert found["icer"].dropna().to_dict() == {"c": 1000, "e": 4000}
    assert found["net_benefit"].idxmax() == "c"


def test_one_strategy_can_extendedly_dominate_several():
    found = icers(table(a=(0, 0), b=(1, 100), c=(2, 300), d=(10, 500))).set_index("strategy")
    assert list(found["status"][["b", "c"]]) == ["extendedly dominated"] * 2
    assert found["icer"].dropna().to_dict() == {"d": 50}


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=2, max_size=6), st.integers(0, 40))
def test_the_frontier_holds_the_best_strategy_at_any_threshold_and_no_ratio_is_negative(points, quarters):
    found = icers(table(**{f"s{n}": point for n, point in enumerate(points)}), quarters / 4)
    frontier = found[found["status"].isin(["cheapest", "dominant", "on the frontier"])]
    assert frontier["net_benefit"].max() == found["net_benefit"].max()
    assert (frontier["icer"].dropna() >= 0).all() and frontier["icer"].dropna().is_monotonic_increasing


def test_acceptability_and_evpi_by_hand():
    qalys = pd.DataFrame({"a": [1, 1, 1, 1], "b": [2, 2, 1, 0]})
    costs = pd.DataFrame({"b": [50, 150, 0, 0], "a": [0, 0, 0, 0]})
    assert net_benefit(qalys, costs, 100)["b"].tolist() == [150, 50, 100, 0]
    found = acceptability(qalys, costs, [100]).set_index("strategy")
    assert found["probability"].to_dict() == {"a": 2.5 / 4, "b": 1.5 / 4}
    assert found["best_on_average"].to_dict() == {"a": True, "b": False}
    assert found["evpi"].tolist() == [50 / 4] * 2


def test_icers_acceptability_and_evpi_agree_with_heormodel():
    from heormodel import cea, voi
    from heormodel.models import Outcomes

    rng, names = np.random.default_rng(3), list("abcd")
    qalys = pd.DataFrame(rng.normal([1, 1.05, 1.5, 1.4], 0.2, (300, 4)), columns=names)
    costs = pd.DataFrame(rng.normal([0, 900, 2000, 2600], 300, (300, 4)), columns=names)
    theirs = Outcomes.from_wide(costs, qalys)
    ours = icers(pd.DataFrame({"qalys": qalys.mean(), "costs": costs.mean()}).reset_index(names="strategy"))
    expected = cea.icer_table(theirs)["icer"].dropna().to_dict()
    assert ours.set_index("strategy")["icer"].dropna().to_dict() == pytest.approx(expected) != {}
    curves = acceptability(qalys, costs, [1000, 5000])
    shares = curves.pivot(index="threshold", columns="strategy", values="probability")
    assert shares.to_numpy() == pytest.approx(cea.ceac(theirs, [1000, 5000])[names].to_numpy())
    assert curves["evpi"].iloc[-1] == pytest.approx(voi.evpi(theirs, 5000))


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: icers(table(a=(1, 0))),
        lambda: icers(table(a=(1, 0), b=(np.nan, 1))),
        lambda: icers(table(a=(1, 0), b=(2, 1)), -5),
        lambda: net_benefit(pd.DataFrame({"a": [1]}), pd.DataFrame({"b": [1]}), 1),
        lambda: acceptability(pd.DataFrame({"a": [1]}), pd.DataFrame({"a": [1, 2]}), [1]),
    ],
)
def test_tables_that_do_not_fit_are_refused(misuse):
    with pytest.raises(InputError):
        misuse()


def test_the_command_gives_costs_and_names_dominance(cli):
    _, printed, _ = cli("surveillance", "--age", 75, "--set", "c_surgery=1000", "--json")
    results = json.loads(printed)
    assert results["surgery"]["costs"] == pytest.approx(1000)
    assert 0 < results["surveillance"]["costs"] < 1000 * results["surveillance"]["treated"]
    assert "ICER: surveillance dominates" in cli("surveillance", "--age", 75, "--set", "c_surgery=1000")[1]


@pytest.mark.parametrize("column", ["costs", "qalys"])
@pytest.mark.parametrize("value", ["4,200", "4200", None, float("inf"), True])
def test_what_is_not_a_number_is_refused_by_name(column, value):
    good = {"qalys": [9.1, 9.6], "costs": [4200, 14200]}
    bad = good | {column: [value, good[column][1]]}
    with pytest.raises(InputError, match=f"{column} of 'watch' is .*not a number"):
        icers(pd.DataFrame({"strategy": ["watch", "treat"], **bad}))
    qalys, costs = (pd.DataFrame([values], columns=["watch", "treat"]) for values in bad.values())
    for analysis in (net_benefit, acceptability):
        with pytest.raises(InputError, match=f"{column} of 'watch' in row 0"):
            analysis(qalys, costs, 30000)
