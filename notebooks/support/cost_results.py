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
_NO_COSTS = "This study gives no costs."


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=_BASE_CASE).set_index("Strategy").astype(object).where(pd.notna, "")


def _threshold_note(run: Run) -> str:
    if threshold := run.settings.willingness_to_pay:
        return f"A QALY is valued at {threshold:,.0f}."
    return "Set willingness_to_pay in params.yaml to value the QALYs and see which strategy is best."


def base_case(run: Run, decisions: Sequence[Decision]) -> None:
    rows = [
        row | {"whom": decision.whom}
        for decision in decisions
        for row in icers(decision.outcomes(), run.settings.willingness_to_pay).to_dict("records")
    ]
    run.table(
        "cost_effectiveness",
        pd.DataFrame(rows, columns=[*_BASE_CASE, "whom"]),
        "Cost-effectiveness",
        f"Exact discounted means per man, in the currency of the costs. {_threshold_note(run)}"
        if rows
        else _NO_COSTS,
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
        benefit = threshold * decision.incremental() - decision.incremental("costs")
        row |= {
            "best_in_base_case": decision.preferred(benefit),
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


def under_uncertainty(run: Run, decisions: Sequence[Decision], sampled: Mapping[str, Any]) -> None:
    about = " ".join(f"{TITLES[name]}: {_what_varies(draws)}" for name, draws in sampled.items()) or _NO_COSTS
    rows = [_summary(run, decision, sampled[decision.name]) for decision in decisions]
    run.table(
        "cost_effectiveness_under_uncertainty",
        pd.DataFrame(rows, columns=list(_UNDER_UNCERTAINTY)),
        "Cost-effectiveness under uncertainty",
        f"{about} {_threshold_note(run)}" if rows else about,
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
        f"Each point of the plane is one draw of the inputs. {about}" if parts else about,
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
