"""A user's own structure: what it gives, and what she is told of a mistake."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from prostate_decisions import Compute, InputError, Prior, calibrate, evpi, icers, plots
from prostate_decisions.errors import InputWarning

THREE = ["surgery", "surveillance", "waiting"]


@pytest.fixture(scope="module")
def paper(study):
    return study.decision("surveillance", age=65)


def extended(paper, more, strategies=None, **values):
    def structure(m, p, strategy):
        paper.structure(m, p, strategy)
        more(m, p, strategy)

    return paper.with_structure(structure, strategies, **values)


def waiting(m, p, strategy):
    m.state("waiting", p.u_surveillance, p.c_surveillance)
    m.move("waiting", "responsive", m.yearly(p.p_spread))
    if strategy == "waiting":
        m.start("waiting")


@pytest.fixture(scope="module")
def mine(paper):
    return extended(paper, waiting, THREE, p_spread=0.015)


def test_a_third_strategy_follows_a_hand_loop_and_leaves_the_others_alone(paper, mine):
    v, alive = paper.values, paper.model.life_table.survival(65, 4)
    spread, resist, die = (1 - (1 - p) ** 0.25 for p in (0.015, v["p_unresponsive"], v["p_cancer_death"]))
    men, qalys = np.array([1.0, 0, 0]), 0
    utilities = np.array(
        [1, v["u_responsive"] * v["u_hormone_therapy"], v["u_unresponsive"] * v["u_hormone_therapy"]]
    )
    for quarter, share in enumerate(alive):
        qalys += share * men @ utilities / 1.03 ** (quarter / 4) / (4 if quarter else 8)
        leaving = men * [spread, resist, die * (quarter >= 4)]
        men = men - leaving + [0, *leaving[:2]]
    outcomes = mine.outcomes()
    assert outcomes["qalys"].tolist() == pytest.approx([*paper.outcomes()["qalys"], qalys], abs=1e-12)
    assert outcomes["treated"].iloc[2] == 0 < outcomes["metastasis"].iloc[2]


def test_the_user_says_which_two_strategies_are_compared(mine):
    qalys, other = mine.outcomes().set_index("strategy")["qalys"], mine.comparing("waiting", "surgery")
    assert mine.incremental() == qalys["surgery"] - qalys["surveillance"]
    assert other.incremental() == qalys["waiting"] - qalys["surgery"]
    value = other.break_even({"p_spread": (0, 0.05)})["break_even"].item()
    assert other.with_values(p_spread=value).incremental() == pytest.approx(0, abs=1e-8)
    assert other.one_way({"p_spread": (0, 0.05)})["switches"].item()
    # The preferred strategy is the best of all, whichever two are compared.
    assert mine.scenarios({"Harmless": {"p_spread": 0}})["preferred"].tolist() == ["surveillance", "waiting"]
    assert mine.two_way(p_spread=[0, 0.05], age=[65])["preferred"].tolist() == ["waiting", "surveillance"]


def test_a_new_parameter_is_listed_drawn_and_priced(mine):
    assert mine.parameters().set_index("parameter").loc["p_spread", "status"] == "assumed"
    costly = mine.with_values(c_surgery=9000, c_surveillance=100)
    draws = costly.with_distributions(p_spread={"kind": "beta", "sd": 0.008}).probabilistic(200, seed=1)
    assert list(draws.qalys) == THREE and evpi(draws.qalys) > 0
    assert draws.inputs["p_spread"].corr(draws.qalys["waiting"] - draws.qalys["surgery"]) < -0.3
    assert icers(costly.outcomes())["strategy"].iloc[0] == "waiting"


def test_the_trace_the_table_and_the_diagram_show_the_new_state(mine):
    assert mine.trace()[list(mine.states)].sum(axis=1).to_numpy() == pytest.approx(1)
    move = mine.transitions().query("strategy == 'waiting'").set_index(["from", "to"])["probability"]
    assert move["waiting", "responsive"].item() == pytest.approx(1 - 0.985**0.25)
    boxes = [text.get_text() for text in mine.diagram("waiting", Figure().subplots()).texts]
    assert "Waiting" in boxes and "Surgery" not in boxes


@pytest.mark.parametrize(("months", "drawn"), [(1200, False), (12, True)])
def test_the_diagram_has_a_phase_only_if_it_begins_within_the_horizon(study, months, drawn):
    decision = study.decision("radiotherapy").with_values(after_radiotherapy_months=months)
    texts = [text.get_text() for text in decision.diagram(ax=Figure().subplots()).texts]
    assert ("long after" in " ".join(" ".join(texts).lower().split())) == drawn
    assert {"After radiotherapy", "Recurrence", "Dead of other causes"} <= set(texts)


def test_a_seed_fixes_the_men_on_any_number_of_cores(mine):
    one, three = (mine.probabilistic(30, 1, men=100_000, compute=Compute(jobs)).qalys for jobs in (1, 3))
    assert one.equals(three)
    assert np.abs(one - mine.probabilistic(30, 1).qalys).max(axis=None) < 0.1


def test_calibration_finds_a_new_parameter(mine):
    truth = 100 * mine.with_values(p_spread=0.03).endpoint("metastasis", 10)["waiting"]
    row = {"strategy": "waiting", "endpoint": "metastasis", "years": 10, "age": 65}
    targets = pd.DataFrame([row | {"value": truth, "low": truth - 1, "high": truth + 1}])
    fit = calibrate(mine, targets, priors={"p_spread": Prior(0.015, 1), "hr_other_death": None})
    assert fit.fits and fit.decision.values["p_spread"] == pytest.approx(0.03, rel=0.03)


@pytest.mark.parametrize(
    "chance",
    [
        lambda p: p.p_spread if p.p_spread > 0.01 else 0.0,
        lambda p: min(p.p_spread, 0.01),
        lambda p: np.max([p.p_spread, p.p_recurrence]),  # with arrays it gives one number, and raises nothing
        lambda p: float(np.mean(p.p_spread)),
    ],
)
def test_a_function_that_cannot_take_arrays_is_still_right_under_draws(paper, chance):
    changed = extended(paper, lambda m, p, _: m.move("surveillance", "responsive", chance(p)), p_spread=0.02)
    draws = pd.DataFrame({"p_spread": [0.03, 0.005, 0.02], "p_recurrence": [0.01, 0.02, 0.03]})
    alone = [changed.with_values(**values).incremental() for _, values in draws.iterrows()]
    assert changed.probabilistic(draws).differences() == pytest.approx(alone, abs=1e-12)


def test_a_break_even_utility_is_right_where_qalys_are_no_line(paper):
    changed = extended(paper, lambda m, p, _: m.state("surveillance", p.u_surveillance**3))
    value = changed.break_even().set_index("parameter").loc["u_surveillance", "break_even"]
    assert changed.with_values(u_surveillance=value).incremental() == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (
            lambda m, p, s: m.move("surveillance", "responsiv", 0.1),
            "from 'surveillance'.*unknown state 'responsiv'",
        ),
        (lambda m, p, s: m.move("surveilance", "responsive", 0.1), "nearest valid one is 'surveillance'"),
        (
            lambda m, p, s: m.move("surveillance", "responsive", 1.2),
            "from 'surveillance'.* is 1.2, but must be",
        ),
        (lambda m, p, s: m.move("surveillance", "responsive", m.yearly(15)), "from 'surveillance'.* is 15"),
        (
            lambda m, p, s: m.move("surveillance", "responsive", m.yearly(-0.1)),
            "from 'surveillance'.* is -0.02",
        ),
        (
            lambda m, p, s: m.move("surveillance", "responsive", 0.05 * m.years),
            "from 'surveillance'.* is 2.75",
        ),
        (lambda m, p, s: m.move("surveillance", "responsive", np.nan), "from 'surveillance'.* not a number"),
        (
            lambda m, p, s: m.move("surveillance", "responsive", m.yearly("0.1")),
            "'surveillance'.* not a number",
        ),
        (lambda m, p, s: m.move("surveillance", "responsive", np.ones(5) / 9), "a list of 5 numbers"),
        (lambda m, p, s: m.move("surveillance", {"responsive": 0.7, "surgery": 0.6}, 0.1), "add up to 1.3"),
        (
            lambda m, p, s: m.move("surveillance", "responsive", lambda t: t * m.age / 1e5),
            "years in the state alone",
        ),
        (lambda m, p, s: m.move("dead_cancer", "responsive", 0.1), "no move can leave 'dead_cancer'"),
        (
            lambda m, p, s: m.move("surveillance", "responsive", p.p_recurence),
            "nearest valid one is 'p_recurrence'",
        ),
        (lambda m, p, s: m.state("anxious", 85), "utility of 'anxious' is 85"),
        (lambda m, p, s: m.state("dead_cancer", 0), "declare it with m.death"),
        (lambda m, p, s: m.state("surveillance", lasts=2, then="surgery"), "use a move with after="),
        (lambda m, p, s: m.start("wating"), "the start: unknown state 'wating'"),
    ],
)
def test_a_mistake_is_named_with_its_state_and_cause(paper, more, cause):
    with pytest.raises(InputError, match=cause):
        extended(paper, more)


def test_a_strategy_with_no_start_and_a_misspelt_value_are_refused(paper, mine):
    with pytest.raises(InputError, match="strategy 'waiting': it has no start"):
        paper.with_structure(paper.structure, THREE)
    with pytest.raises(InputError, match=r"never uses p.p_recurence.*nearest valid one is 'p_recurrence'"):
        paper.with_structure(paper.structure, p_recurence=0.1)
    with pytest.raises(InputError, match="p_spread is 15"):
        mine.with_values(p_spread=15)


def test_what_can_have_no_effect_is_warned_of(paper):
    with pytest.warns(InputWarning, match="No strategy reaches the state 'waiting'"):
        extended(paper, waiting, p_spread=0.01)
    with pytest.warns(InputWarning, match="from 'surgery' to 'responsive' never happens"):
        extended(paper, lambda m, p, _: m.move("surgery", "responsive", 0.1))


def test_removing_a_move_is_the_same_as_giving_it_no_chance(paper):
    without = extended(paper, lambda m, p, _: m.remove("surgery", "dead_other"))
    assert without.incremental() == pytest.approx(
        paper.with_values(p_operative_death=0).incremental(), abs=1e-13
    )
    with pytest.raises(InputError, match="no move from 'surveillance' to 'responsive'"):
        extended(paper, lambda m, p, _: m.remove("surveillance", "responsive"))


def test_the_plots_take_a_strategy_of_ones_own_and_say_where_a_third_wins(mine):
    pair, grid = mine.comparing("waiting", "surgery"), {"p_spread": [0, 0.05], "age": [65, 75]}
    ax = plots.two_way(pair.two_way(**grid), pair.compared, ax=Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().texts] == ["Surveillance beats both"]
    assert not any("wins" in text.get_text() for text in ax.texts)
    bars = plots.scenarios(pair.scenarios({"Harmless": {"p_spread": 0}}), ax=Figure().subplots()).containers[
        0
    ]
    assert bars[0].get_facecolor() != bars[1].get_facecolor()
    areas = plots.trace(mine.trace(), "waiting", Figure().subplots()).collections
    assert len({tuple(area.get_facecolor()[0]) for area in areas}) == len(mine.states)


@pytest.mark.parametrize("chance", [0.3, 0.9])
def test_paired_men_are_right_whether_or_not_the_strategies_share_their_side_effects(study, chance):
    def pain(m, p, strategy):
        m.side_effect("pain", 0.5, chance=0.3 if strategy == "adjuvant" else chance, ends=0.02)

    mine = extended(study.decision("radiotherapy"), pain)
    draws = mine.sample(40, seed=1)
    simulated, exact = mine.probabilistic(draws, men=5000), mine.probabilistic(draws)
    scores = (simulated.differences() - exact.differences()) / simulated.standard_errors
    assert abs(scores.mean()) < 4 / 40**0.5 and 0.6 < scores.std() < 1.4
