"""Set decisions side by side: scenarios, studies, and a study against the released inputs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from warnings import catch_warnings, warn

import numpy as np
import pandas as pd

from ..errors import InputWarning, blaming
from ..inputs.scenarios import Scenario
from ..inputs.study import Study
from ..methods.economics import frontier, in_words

if TYPE_CHECKING:
    from .decision import Decision

DECISIONS = ("surveillance", "radiotherapy")
# Column of `headline`: its words, its unit, and the factor to that unit.
RESULTS = {
    "qalys_at_once": ("QALYs with {at_once}", "QALYs", 1),
    "qalys_deferred": ("QALYs with {deferred}", "QALYs", 1),
    "incremental_qalys": ("QALYs, {comparison}", "QALYs", 1),
    "incremental_life_years": ("Life-years, {comparison}", "years", 1),
    "incremental_cancer_mortality": ("Death from the cancer, {comparison}", "percentage points", 100),
    "incremental_costs": ("Costs, {comparison}", "your currency", 1),
    "incremental_net_benefit": ("Net benefit, {comparison}", "your currency", 1),
}


def headline(decision: "Decision", threshold: float | None = None) -> dict[str, Any]:
    """A decision's main results, solved exactly."""
    results, (plus, minus) = decision.solve(), decision.compared
    qalys, costs = ({name: result[what] for name, result in results.items()} for what in ("qalys", "costs"))
    gains = {
        f"incremental_{name}": results[plus][name] - results[minus][name]
        for name in ("qalys", "life_years", "cancer_mortality", "costs")
    }
    costed = any(costs.values())
    benefit = (
        threshold * gains["incremental_qalys"] - gains["incremental_costs"]
        if threshold and costed
        else np.nan
    )
    return {
        "decision": decision.name,
        "whom": decision.whom,
        "comparison": decision.comparison,
        **dict(zip(("qalys_at_once", "qalys_deferred"), map(qalys.get, decision.strategies), strict=True)),
        **gains,
        "preferred": decision.preferred(gains["incremental_qalys"]),
        "icer": list(frontier(qalys, costs).values())[-1].icer if costed else np.nan,
        "cost_effectiveness": in_words(qalys, costs) if costed else "",
        "incremental_net_benefit": benefit,
        "preferred_by_net_benefit": "" if np.isnan(benefit) else decision.preferred(benefit),
    }


def side_by_side(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Headline rows, grouped by decision, with each one's change in incremental QALYs from the first."""
    table = pd.DataFrame(sorted(rows, key=lambda row: DECISIONS.index(row["decision"])))
    gains = table["incremental_qalys"]
    change = gains - gains.groupby(table["decision"]).transform("first")
    table.insert(table.columns.get_loc("incremental_qalys") + 1, "change", change)
    return table


def compare(scenarios: Mapping[str, Scenario], **man: Any) -> pd.DataFrame:
    """A row for each scenario and decision. A scenario's own age and health overrule those of `man`."""
    rows: list[dict[str, Any]] = []
    doubts: dict[str, str] = {}
    for name, (study, own) in scenarios.items():
        with blaming(name), catch_warnings(record=True, action="always", category=InputWarning) as caught:
            decisions = [study.decision(each, **man | own) for each in DECISIONS]
        for text in (str(each.message) for each in caught):
            doubts.setdefault(text, f"Scenario {name}: {text}" if rows else text)
        rows += [
            {"scenario": name, **headline(each, study.settings.willingness_to_pay)} for each in decisions
        ]
    for text in doubts.values():
        warn(text, InputWarning, stacklevel=3)
    return side_by_side(rows)


def what_changed(study: Study) -> pd.DataFrame:
    rows = []
    for name in DECISIONS:
        decisions = Study.released().decision(name), study.decision(name)
        before, after = (headline(each, study.settings.willingness_to_pay) for each in decisions)
        at_once, deferred = decisions[0].strategies
        for column, (words, unit, factor) in RESULTS.items():
            if unit == "your currency" and (not after["cost_effectiveness"] or np.isnan(after[column])):
                continue
            choice = "preferred_by_net_benefit" if column == "incremental_net_benefit" else "preferred"
            was, now = factor * before[column], factor * after[column]
            result = words.format(at_once=at_once, deferred=deferred, comparison=after["comparison"])
            rows.append(
                (name, result, unit, was, now, now - was, before[choice], after[choice], after["whom"])
            )
    columns = "decision result unit released yours change preferred_released preferred_yours whom"
    return pd.DataFrame(rows, columns=columns.split())
