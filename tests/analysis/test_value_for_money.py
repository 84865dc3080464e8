"""Sensitivity analyses in net monetary benefit."""

import pytest
from matplotlib.figure import Figure

from prostate_decisions import InputError, plots
from prostate_decisions.errors import InputWarning

THRESHOLD = 30_000


@pytest.fixture(scope="module")
def decision(study):
    """Surgery gives more QALYs, at a price that makes surveillance the better value."""
    return study.decision("surveillance", age=60).with_values(c_surgery=2000, c_no_disease=3000)


def by_hand(decision, **values):
    changed = decision.with_values(**values)
    return THRESHOLD * changed.incremental("qalys") - changed.incremental("costs")


def test_one_way_is_in_net_benefit_and_its_plot_says_so(decision):
    table = decision.one_way({"c_no_disease": (0, 6000), "u_ed": (0.8, 0.9)}, threshold=THRESHOLD)
    assert list(table) == list(decision.one_way())
    assert table["base"].tolist() == pytest.approx([by_hand(decision)] * 2)
    assert table["at_low"].tolist() == pytest.approx(
        [by_hand(decision, c_no_disease=0), by_hand(decision, u_ed=0.8)]
    )
    assert table["switches"].tolist() == [True, False]
    assert (
        plots.tornado(table, Figure().subplots()).get_xlabel() == "Incremental net benefit at 30,000 a QALY"
    )
    assert plots.tornado(decision.one_way(), Figure().subplots()).get_xlabel() == "Incremental QALYs"


def test_two_way_keeps_its_columns_in_net_benefit(decision):
    table = decision.two_way(c_no_disease=[0, 6000], u_ed=[0.8, 0.9], threshold=THRESHOLD)
    in_qalys = decision.two_way(age=[60], u_ed=[0.8, 0.9])
    assert list(table)[2:] == list(in_qalys)[2:] and set(in_qalys["preferred"]) == {"surgery"}
    assert table["preferred"].tolist() == ["surgery"] * 2 + ["surveillance"] * 2
    assert table["incremental_qalys"][3] == pytest.approx(by_hand(decision, c_no_disease=6000, u_ed=0.9))
    labels = {text.get_text() for text in plots.two_way(table, decision.compared, Figure().subplots()).texts}
    assert {"Surgery wins", "Surveillance wins"} <= labels


@pytest.mark.parametrize(
    ("name", "ranges"), [("c_no_disease", {"c_no_disease": (0, 6000)}), ("u_surveillance", None)]
)
def test_net_benefit_is_zero_at_the_break_even_value(decision, name, ranges):
    row = decision.break_even(ranges, threshold=THRESHOLD).set_index("parameter").loc[name]
    assert by_hand(decision, **{name: row["break_even"]}) == pytest.approx(0, abs=0.01)
    assert row["preferred_above"] == "surveillance"


def test_scenarios_choose_by_net_benefit_only_with_costs_and_a_threshold(decision, study):
    changes = {"Cheap follow-up": {"c_no_disease": 0}}
    table = decision.scenarios(changes, THRESHOLD)
    assert table["preferred"].tolist() == ["surgery", "surgery"]
    assert table["best_value"].tolist() == ["surveillance", "surgery"]
    bars = plots.scenarios(table, Figure().subplots(), net_benefit=True).containers[0]
    assert [bar.get_width() for bar in bars] == pytest.approx(
        [by_hand(decision), by_hand(decision, c_no_disease=0)]
    )
    assert set(decision.scenarios(changes)["best_value"]) == {""}
    assert set(study.decision("surveillance").scenarios({}, THRESHOLD)["best_value"]) == {""}


def test_the_best_value_may_be_a_third_strategy(decision):
    def with_no_care(m, p, strategy):
        decision.structure(m, p, strategy)
        m.state("discharged", 1.0)
        if strategy == "no care":
            m.start("discharged")

    mine = decision.with_structure(with_no_care, ["surgery", "surveillance", "no care"])
    assert mine.scenarios({}, THRESHOLD)["best_value"].tolist() == ["no care"]


@pytest.mark.parametrize(
    "vary",
    [
        lambda decision: decision.one_way({"c_surgery": (10_000, 20_000)}),
        lambda decision: decision.break_even({"cost_discount_rate": (0, 0.1)}),
        lambda decision: decision.two_way(c_surgery=[10_000, 20_000], age=[55, 65]),
    ],
)
def test_varying_a_cost_with_no_threshold_says_what_is_needed(decision, vary):
    with pytest.raises(InputError, match="threshold=30000"):
        vary(decision)


def test_a_cost_among_other_ranges_is_left_out_with_a_warning(decision):
    with pytest.warns(InputWarning, match="c_surgery changes costs and no QALY"):
        table = decision.one_way({"c_surgery": (10_000, 20_000), "u_ed": (0.8, 0.9)})
    assert table["parameter"].tolist() == ["u_ed"]


def test_a_threshold_must_be_an_amount(decision):
    with pytest.raises(InputError, match="threshold is -1"):
        decision.one_way(threshold=-1)
