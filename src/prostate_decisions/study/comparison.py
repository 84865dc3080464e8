"""Set decisions side by side: scenarios, studies, and a study against the released inputs."""

from collections.abc import Mapping
from typing import Any
from warnings import catch_warnings, warn

import numpy as np
import pandas as pd

from ..analysis.scenarios import headline, side_by_side
from ..errors import InputWarning, prefix_errors
from .cautions import threshold_cautions
from .scenarios import Scenario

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


def compare(scenarios: Mapping[str, Scenario], **man: Any) -> pd.DataFrame:
    """A row for each scenario and decision. A scenario's own age and health overrule those of `man`."""
    rows: list[dict[str, Any]] = []
    doubts: dict[str, str] = {}
    for name, (study, own) in scenarios.items():
        with (
            prefix_errors(name),
            catch_warnings(record=True, action="always", category=InputWarning) as caught,
        ):
            decisions = [study.decision(each, **man | own) for each in DECISIONS]
        texts = [str(each.message) for each in caught]
        texts += [text for each in decisions for text in threshold_cautions(study, each.name, each.model)]
        for text in texts:
            doubts.setdefault(text, f"Scenario {name}: {text}" if rows else text)
        rows += [
            {"scenario": name, **headline(each, study.settings.willingness_to_pay)} for each in decisions
        ]
    for text in doubts.values():
        warn(text, InputWarning, stacklevel=3)
    return side_by_side(rows)


def what_changed(released: Scenario, own: Scenario) -> pd.DataFrame:
    """A row for each headline result, with the released inputs and with a study's own."""
    study = own.study
    rows = []
    for name in DECISIONS:
        decisions = released.study.decision(name), study.decision(name)
        before, after = (headline(each, study.settings.willingness_to_pay) for each in decisions)
        at_once, deferred = decisions[0].strategies
        for column, (words, unit, factor) in RESULTS.items():
            if unit == "your currency" and (not after["cost_effectiveness"] or np.isnan(after[column])):
                continue
            was, now = factor * before[column], factor * after[column]
            result = words.format(at_once=at_once, deferred=deferred, comparison=after["comparison"])
            choices = before["preferred"], after["preferred"]
            rows.append(
                (name, result, unit, was, now, now - was, *choices, after["whom"], after["best_value"])
            )
    columns = "decision result unit released yours change preferred_released preferred_yours whom best_value"
    return pd.DataFrame(rows, columns=columns.split())
