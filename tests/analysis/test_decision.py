"""The public API, which must behave alike for both decisions."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from prostate_decisions import InputError, Study, plots, radiotherapy, surveillance


@pytest.fixture(scope="module", params=["surveillance", "radiotherapy"])
def decision(request):
    return Study.open().decision(request.param, age=62)


def test_a_decision_gives_what_the_released_solvers_give(study):
    for name, results in {
        "surveillance": surveillance.solve(study.surveillance(), 58, "poor"),
        "radiotherapy": radiotherapy.solve(study.radiotherapy().at_age(58)),
    }.items():
        health = "poor" if name == "surveillance" else "average"
        outcomes = study.decision(name, 58, health).outcomes().set_index("strategy")
        assert outcomes.to_dict("index") == {strategy: each.outcomes for strategy, each in results.items()}


def test_the_trace_accounts_for_every_man(decision):
    trace = decision.trace()
    assert list(trace) == ["strategy", "years", *decision.states]
    assert trace[list(decision.states)].sum(axis=1).to_numpy() == pytest.approx(1)
    last = trace.groupby("strategy")["dead_cancer"].last()
    assert last.to_dict() == pytest.approx(
        decision.outcomes().set_index("strategy")["cancer_mortality"].to_dict()
    )


@pytest.mark.parametrize("discounted, outcome", [(True, "qalys"), (False, "life_years")])
def test_time_in_states_adds_up_to_the_outcomes(decision, discounted, outcome):
    time = decision.time_in_states(discounted)
    sums = (time["years"] * (time["utility"] if discounted else 1)).groupby(time["strategy"]).sum()
    assert sums.to_dict() == pytest.approx(decision.outcomes().set_index("strategy")[outcome].to_dict())


def test_transitions_join_named_states(decision):
    moves = decision.transitions()
    assert set(moves["to"]) <= set(decision.states)
    assert moves["probability"].between(0, 1).all()


def test_poor_health_shortens_life_and_excellent_health_lengthens_it(decision):
    years = decision.by_age([60, 70]).groupby(["age", "health"], sort=False)["life_years"].mean().unstack()
    assert (years["poor"] < years["average"]).all() and (years["average"] < years["excellent"]).all()


def test_one_way_and_two_way_agree_with_single_changes(decision):
    row = decision.one_way({"u_ed": (0.5, 0.9)}).iloc[0]
    grid = decision.two_way(u_ed=[0.5, 0.9], age=[62, 70]).set_index(["u_ed", "age"])["incremental_qalys"]
    assert row["at_low"] == grid[0.5, 62] == decision.with_values(u_ed=0.5).incremental()
    assert row["at_high"] == grid[0.9, 62] != grid[0.9, 70]


def test_the_strategies_are_level_at_each_break_even_value(decision):
    found = decision.break_even().dropna(subset="break_even")
    assert len(found) > 0
    for row in found.itertuples():
        assert decision.with_values(**{row.parameter: row.break_even}).incremental() == pytest.approx(
            0, abs=1e-8
        )
        above = decision.with_values(**{row.parameter: (row.break_even + 1) / 2})
        assert above.preferred(above.incremental()) == row.preferred_above


def test_each_draw_is_the_model_solved_at_its_values(decision):
    costly = decision.with_values(c_ed=300).with_distributions(c_ed={"kind": "lognormal", "sd": 100})
    draws = costly.probabilistic(3, seed=4)
    for number, values in draws.inputs.iterrows():
        exact = costly.with_values(**values).outcomes().set_index("strategy")
        for name in ("qalys", "costs"):
            assert draws.outcome(name).loc[number].to_dict() == pytest.approx(exact[name].to_dict())


def test_with_every_distribution_fixed_nothing_is_uncertain(decision):
    fixed = decision.with_distributions(**dict.fromkeys(decision.sample(2), "fixed"))
    draws = fixed.probabilistic(5)
    assert "Nothing is uncertain" in repr(draws)
    assert draws.differences() == pytest.approx(fixed.incremental())
    assert not draws.summary().isna().any(axis=None)


def test_a_life_table_may_be_given_as_a_path(study):
    path = study.path("data/life_tables/us_males_2006.csv")
    longer = study.decision("surveillance", life_table=str(path)).outcomes()["life_years"]
    assert (longer > study.decision("surveillance").outcomes()["life_years"]).all()


@pytest.mark.parametrize(
    "misuse, cause",
    [
        (lambda s: s.decision("surveilance"), "nearest valid one is 'surveillance'"),
        (lambda s: s.decision("surveillance", health="god"), "health status"),
        (lambda s: s.decision("surveillance", age=300), "age"),
        (lambda s: s.decision("surveillance", life_table=3), "file's path"),
        (lambda s: surveillance.solve(s.radiotherapy(), 65), "radiotherapy"),
        (lambda s: radiotherapy.solve(s.surveillance()), "surveillance"),
        (lambda s: surveillance.solve(s.surveillance(), 65)["surgery"].at("alvie", 5), "'alive'"),
        (
            lambda s: surveillance.simulate(s.surveillance(), 65, men=10)["surgery"].at("alive", 5),
            "simulated",
        ),
        (lambda s: s.decision("surveillance").incremental("qaly"), "'qalys'"),
        (lambda s: s.decision("surveillance").one_way({"u_ed": (0.9, 0.5)}), "low below high"),
        (lambda s: s.decision("surveillance").two_way(u_ed=[0.5]), "two parameters"),
        (lambda s: s.decision("surveillance").probabilistic(pd.DataFrame({"u_ed": [0.5, 7]})), "u_ed"),
        (lambda s: s.decision("surveillance").probabilistic(pd.DataFrame({"u_edd": [0.5]})), "'u_ed'"),
        (lambda s: plots.tornado(s.decision("surveillance").outcomes()), "columns"),
    ],
)
def test_misuse_is_refused_with_its_cause(study, misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse(study)


def test_each_plot_draws_its_numbers_on_the_axes_that_it_is_given(decision):
    def drawn(plot, *arguments):
        ax = Figure().subplots()
        assert plot(*arguments, ax=ax) is ax
        return ax

    curves = decision.curves()
    first = curves[curves["strategy"] == decision.strategies[0]]
    assert drawn(plots.curves, curves, "alive").lines[0].get_ydata() == pytest.approx(100 * first["alive"])
    assert len(drawn(plots.trace, decision.trace(), decision.strategies[0]).collections) == len(
        decision.states
    )
    bars = decision.one_way({"u_ed": (0.5, 0.9)})
    assert "0.5 to 0.9" in drawn(plots.tornado, bars).get_yticklabels()[0].get_text()
    grid = decision.two_way(u_ed=[0.5, 0.9], age=[50, 75])
    winners = {text.get_text() for text in drawn(plots.two_way, grid, decision.compared).texts}
    assert {f"{name.capitalize()} wins" for name in grid["preferred"]} <= winners
    gains = decision.probabilistic(20).incremental()["qalys"]
    assert np.sum([bar.get_height() for bar in drawn(plots.distribution, gains).patches]) == pytest.approx(
        100
    )
