"""Set a decision's main results side by side under named sets of changes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods.economics import frontier, in_words
from .costs import benefits

BASE_CASE = "Base case"


def named(changes: Any) -> Mapping[str, Any]:
    if not isinstance(changes, Mapping) or not all(isinstance(each, Mapping) for each in changes.values()):
        raise InputError("scenarios must map each name to a mapping of its changes")
    if BASE_CASE in changes:
        raise InputError(f"scenarios: '{BASE_CASE}' names the inputs as they are; choose another name")
    return changes


def headline(decision: Any, threshold: float | None = None) -> dict[str, Any]:
    """A decision's main results, solved exactly."""
    results, (plus, minus) = decision._means(), decision.compared
    qalys, costs = ({name: result[what] for name, result in results.items()} for what in ("qalys", "costs"))
    gains = {
        f"incremental_{name}": results[plus].get(name, np.nan) - results[minus].get(name, np.nan)
        for name in ("qalys", "life_years", "cancer_mortality", "costs")
    }
    costed, every = any(costs.values()), qalys
    qalys, costs = (
        {name: each[name] for name in each if name in decision.compared} for each in (qalys, costs)
    )
    priced = costed and threshold is not None
    value = benefits(results, threshold)
    benefit = value[plus] - value[minus] if priced else np.nan
    return {
        "decision": decision.name,
        "whom": decision.whom,
        "comparison": decision.comparison,
        **dict(zip(("qalys_at_once", "qalys_deferred"), qalys.values(), strict=True)),
        **gains,
        "preferred": decision.best(every),
        "icer": list(frontier(qalys, costs).values())[-1].icer if costed else np.nan,
        "cost_effectiveness": in_words(qalys, costs) if costed else "",
        "incremental_net_benefit": benefit,
        "preferred_by_net_benefit": "" if np.isnan(benefit) else decision.preferred(benefit),
        "best_value": decision.best(value) if priced else "",
        "horizon_note": decision.horizon_note,
    }


def side_by_side(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Headline rows, grouped by decision, with each one's change in incremental QALYs from the first."""
    order = [row["decision"] for row in rows]
    table = pd.DataFrame(sorted(rows, key=lambda row: order.index(row["decision"])))
    gains = table["incremental_qalys"]
    change = gains - gains.groupby(table["decision"]).transform("first")
    table.insert(table.columns.get_loc("incremental_qalys") + 1, "change", change)
    return table
