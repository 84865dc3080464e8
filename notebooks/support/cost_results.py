"""The tables and the figure of notebook 21. A study with no costs stores them empty."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from prostate_decisions import Decision, Run, acceptability, icers, plots
from support.study_results import TITLES

_BASE_CASE = {
    "strategy": "Strategy",
    "qalys": "QALYs",
    "costs": "Costs",
    "status": "Standing",
    "against": "Against",
    "incremental_qalys": "Incremental QALYs",
    "incremental_costs": "Incremental costs",
    "icer": "ICER (cost per QALY)",
    "net_benefit": "Net benefit",
}
_UNDER_UNCERTAINTY = {
    "comparison": "Comparison",
    "incremental_qalys": "Mean incremental QALYs",
    "incremental_costs": "Mean incremental costs",
    "costs_low": "Costs, 2.5th percentile",
    "costs_high": "Costs, 97.5th percentile",
    "best_in_base_case": "Best in the base case",
    "best_on_average": "Best on average",
    "percent_best": "Draws in which that is best (%)",
    "evpi": "EVPI (money a man)",
}
_CURVES = ["decision", "threshold", "strategy", "probability", "best_on_average", "evpi"]
_MOST_BARS = 10
_NO_COSTS = "This study gives no costs."
_NO_NET_BENEFIT = "There is nothing to plot: net benefit needs costs and a willingness to pay."


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=_BASE_CASE).set_index("Strategy").astype(object).where(pd.notna, "")


def _threshold_note(run: Run) -> str:
    if threshold := run.settings.willingness_to_pay:
        return f"A QALY is valued at {threshold:,.0f}."
    return "Set willingness_to_pay in params.yaml to value the QALYs and see which strategy is best."


def _disagreements(run: Run, decisions: Sequence[Decision], sampled: Mapping[str, Any]) -> dict[str, str]:
    """Where the base case and the mean of the draws favour different strategies: in money, if a QALY has a value."""
    threshold = run.settings.willingness_to_pay
    if (
        run.quick and not run.as_released
    ):  # the draws' own base case is from a smaller calibration than the one shown
        sampled = {each.name: each.probabilistic(sampled[each.name].inputs) for each in decisions}
    found = {
        name: draws.disagreement(threshold if draws.decision.model.has_costs else None)
        for name, draws in sampled.items()
    }
    return {name: text for name, text in found.items() if text}


def report(run: Run, decisions: Sequence[Decision], sampled: Mapping[str, Any]) -> None:
    """Store what was drawn for every decision, and the cost-effectiveness of those with costs."""
    costed = [each for each in decisions if each.model.has_costs]
    disagreements = _disagreements(run, decisions, sampled)
    remark = "".join(f" {disagreements[each.name]}" for each in costed if each.name in disagreements)
    base_case(run, costed, remark)
    under_uncertainty(run, costed, {each.name: sampled[each.name] for each in costed}, remark)
    _tornadoes(run, costed if run.settings.willingness_to_pay else [])
    _drawn(run, sampled)
    for name, text in disagreements.items():
        if not run.as_released:
            run.warn(f"{TITLES[name]}: {text}")
    if run.settings.willingness_to_pay and not costed:
        run.warn("willingness_to_pay is set, but every cost is 0, so it changes nothing.")
    if run.as_released and not costed:
        run.leave_out("drawn")


def _tornadoes(run: Run, decisions: Sequence[Decision]) -> None:
    tables = {each.name: each.one_way(threshold=run.settings.willingness_to_pay) for each in decisions}
    shown = {
        name: table.loc[(table["at_high"] - table["at_low"]).abs().nlargest(_MOST_BARS).index]
        for name, table in tables.items()
    }
    heights = [1.2 + 0.2 * len(table) for table in shown.values()] or [0.5]
    figure, axes = plots.panels(len(heights), height=sum(heights), squeeze=False, height_ratios=heights)
    for decision, ax in zip(decisions, axes[: len(decisions), 0], strict=True):
        plots.tornado(shown[decision.name], ax).set_title(decision.comparison.capitalize())
        ax.get_legend().remove()
    if decisions:
        plots.legend(figure, axes[0, 0])
    else:
        axes[0, 0].set_axis_off()
        axes[0, 0].set_title(_NO_NET_BENEFIT)
    run.figure(
        "net_benefit_one_way",
        figure,
        pd.concat(tables, names=["decision"]).reset_index("decision")
        if tables
        else pd.DataFrame(columns=["decision"]),
        "One-way sensitivity analysis of net benefit",
        f"One input at a time at the ends of its range: at most the {_MOST_BARS} longest bars. Costs, and the"
        " radiotherapy model's utilities, have no range unless params.yaml gives them one."
        if tables
        else _NO_NET_BENEFIT,
        alt="A tornado diagram of the difference in net benefit, for each decision with costs.",
    )


def _drawn(run: Run, sampled: Mapping[str, Any]) -> None:
    table = pd.concat({name: draws.drawn() for name, draws in sampled.items()}, names=["decision"])
    headings = {
        "value": "Base case",
        "mean": "Mean draw",
        "low": "2.5th percentile",
        "high": "97.5th percentile",
    }
    caption = (
        "Each decision has one probabilistic analysis, behind its acceptability curves, its value of information and"
        " its exported draws. An input that is not listed was held at its value."
    )
    run.table(
        "drawn", table.reset_index("decision"), "What was drawn, and from what", caption, 3, headings, rows=60
    )


def base_case(run: Run, decisions: Sequence[Decision], remark: str = "") -> None:
    threshold, rows = run.settings.willingness_to_pay, []
    for decision in decisions:
        table = icers(decision.outcomes(), threshold)
        rows += table.assign(whom=decision.whom).to_dict("records")
        if threshold:
            best, second = table.nlargest(2, "net_benefit").itertuples()
            run.finding(
                f"At {threshold:,.0f} a QALY, {plots.words(best.strategy)} is the best value for {decision.whom} in the"
                f" base case. Its net benefit is {best.net_benefit - second.net_benefit:,.0f} above that of"
                f" {plots.words(second.strategy)}."
            )
    caption = (
        f"The base case: exact discounted means per man, in the currency of the costs. {_threshold_note(run)}"
    )
    run.table(
        "cost_effectiveness",
        pd.DataFrame(rows, columns=[*_BASE_CASE, "whom"]),
        "Cost-effectiveness",
        caption + remark if rows else _NO_COSTS,
        headings=_BASE_CASE | {"whom": "For"},
        rows=len(rows),
    )


def _thresholds(run: Run, draws: Any) -> np.ndarray:
    """From 0 to well past the point at which QALYs start to outweigh costs."""
    gains = draws.incremental().abs().mean()
    middle = run.settings.willingness_to_pay or gains["costs"] / max(gains["qalys"], 0.01) or 1
    return np.linspace(0, MaxNLocator(5).tick_values(0, 3 * middle)[-1], 51)


def _summary(run: Run, decision: Decision, draws: Any) -> dict[str, Any]:
    gains = draws.incremental()
    row = {
        "comparison": decision.comparison,
        "incremental_qalys": gains["qalys"].mean(),
        "incremental_costs": gains["costs"].mean(),
        "costs_low": gains["costs"].quantile(0.025),
        "costs_high": gains["costs"].quantile(0.975),
    }
    if threshold := run.settings.willingness_to_pay:
        best = acceptability(draws.qalys, draws.costs, [threshold]).query("best_on_average").iloc[0]
        base_case = icers(decision.outcomes(), threshold).set_index("strategy")
        row |= {
            "best_in_base_case": base_case["net_benefit"].idxmax(),
            "best_on_average": best["strategy"],
            "percent_best": 100 * best["probability"],
            "evpi": best["evpi"],
        }
    return row


def _what_varies(draws: Any) -> str:
    if not draws.uncertain:
        return str(draws)
    if any(name.startswith("c_") for name in draws.inputs):
        return f"{draws}."
    return f"{draws}; no cost has a distribution, so prices are taken as known."


def under_uncertainty(
    run: Run, decisions: Sequence[Decision], sampled: Mapping[str, Any], remark: str = ""
) -> None:
    about = " ".join(f"{TITLES[name]}: {_what_varies(draws)}" for name, draws in sampled.items()) or _NO_COSTS
    rows = [_summary(run, decision, sampled[decision.name]) for decision in decisions]
    run.table(
        "cost_effectiveness_under_uncertainty",
        pd.DataFrame(rows, columns=list(_UNDER_UNCERTAINTY)),
        "Cost-effectiveness under uncertainty",
        f"{about} {_threshold_note(run)}{remark}" if rows else about,
        headings=_UNDER_UNCERTAINTY,
        rows=len(rows),
    )

    count = len(decisions)
    figure, axes = plots.panels(count or 1, 3 if count else 1, height=2.9 * count or 0.5, squeeze=False)
    parts = []
    for decision, (plane, curves, information) in zip(decisions, axes[:count], strict=True):
        draws = sampled[decision.name]
        parts.append(acceptability(draws.qalys, draws.costs, _thresholds(run, draws)))
        parts[-1]["decision"] = decision.name
        plots.plane(draws.incremental(), run.settings.willingness_to_pay, plane)
        plane.set_title(decision.comparison.capitalize())
        plots.acceptability(parts[-1], curves).set_title("Acceptability")
        _information(information, parts[-1])
    if not decisions:
        axes[0, 0].set_axis_off()
        axes[0, 0].set_title(_NO_COSTS)
    run.figure(
        "cost_effectiveness",
        figure,
        pd.concat(parts)[_CURVES] if parts else pd.DataFrame(columns=_CURVES),
        "The cost-effectiveness plane, acceptability curves and the value of information",
        f"Each point of the plane is one draw of the inputs. {about}{remark}" if parts else about,
        alt="For each decision with costs: the draws of incremental costs against incremental QALYs, the share of"
        " draws in which each strategy is best at each willingness to pay, and the value of perfect information.",
    )


def _information(ax: Any, curves: pd.DataFrame) -> None:
    once = curves.drop_duplicates("threshold")
    ax.plot(once["threshold"], once["evpi"], color=plots.GREY)
    ax.set(
        title="Perfect information",
        xlabel="Willingness to pay for a QALY",
        ylabel="EVPI (money a man)",
        ylim=0,
    )
    ax.locator_params(axis="x", nbins=3)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.0f}")
