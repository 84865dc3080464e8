"""Tables of 19_evidence_since."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Calibration, Decision, Run, Study

from .later_trials_tables import HEADINGS, as_harms
from .likelihood_tables import PARAMETER_HEADINGS

Versions = Mapping[str, Mapping[str, Decision]]

VERSIONS = {
    "paper": "Before the update",
    "as_written": "Before, as Liu's text describes it",
    "updated": "Updated",
}
_DECIDING = {"surveillance": "u_surveillance", "radiotherapy": "u_after_radiotherapy"}
_FITTED_TO = {"surveillance": "Canary PASS, ProtecT and Lu-Yao", "radiotherapy": "RADICALS-RT"}


def store_fits(run: Run, fits: Mapping[str, Calibration], versions: Versions) -> None:
    """Store each posterior and its summary, and pass on any doubt about it."""
    parts = []
    for name, fit in fits.items():
        caption = "Joint draws of the calibrated inputs, with a column for each."
        run.table(
            f"{name}_updated_draws", fit.carried, f"Updated evidence, as draws: {name}", caption, rows=0
        )
        rows = fit.parameters.rename(columns={"median": "value"})
        parts.append(rows.assign(decision=name, before=rows["parameter"].map(versions[name]["paper"].values)))
        for text in fit.warnings:
            (run.say if fit.fits else run.warn)(f"Calibration to {_FITTED_TO[name]}. {text}")
        ours, packaged = (
            each.with_values(age=65).incremental() for each in (fit.decision, _as_released(name))
        )
        if abs(ours - packaged) > 0.01:
            run.warn(
                f"Your files in data/extensions give another {name} fit: {fit.decision.comparison} at 65 is"
                f" {ours:+.2f} QALYs with the released inputs, against {packaged:+.2f}. The decisions reported as"
                " updated still use the released fit. To add a cohort to it, use 'prostate-decisions calibrate'."
            )
    columns = [
        "decision",
        "parameter",
        "value",
        "description",
        "before",
        "low",
        "high",
        "prior_median",
        "moved",
    ]
    run.table(
        "updated_parameters",
        pd.concat(parts)[columns],
        "The updated values",
        "Posterior medians. Probabilities are yearly for surveillance and monthly for radiotherapy. A parameter that"
        " the targets did not move rests on its prior. Canary PASS's own parameters name no study.",
        digits=3,
        headings=PARAMETER_HEADINGS | {"value": "Updated", "before": "Before"},
    )
    run.leave_out("updated_parameters")


def _as_released(name: str) -> Decision:
    return Study.released().decision(name, evidence="updated")


def predictions(
    run: Run, studies: pd.DataFrame, fits: Mapping[str, Calibration], predict: Any
) -> pd.DataFrame:
    """Every study's figures beside the fitted or predicted ones, with survival as its complement."""
    parts, ends = [], ["predicted", "predicted_low", "predicted_high"]
    keys = ["study", "strategy", "endpoint", "years"]
    for name, fit in fits.items():
        rows = studies[(studies["decision"] == name) & (studies["overlap"] != "Another model")]
        rows = rows.join(fit.targets.set_index(keys)[["fitted", "fitted_low", "fitted_high"]], on=keys)
        rows = rows.set_axis([*rows.columns[:-3], *ends], axis=1).assign(calibrated_to=_FITTED_TO[name])
        rows["held_out"] = rows["predicted"].isna()
        # How often a study's men die of other causes is no prediction about the cancer.
        rows = rows[~(rows["held_out"] & rows["endpoint"].str.startswith("overall"))].copy()
        for _, unseen in rows[rows["held_out"]].groupby("study"):
            rows.loc[unseen.index, ends] = predict(fit, unseen).quantile([0.5, 0.025, 0.975]).T.to_numpy()
        parts.append(as_harms(rows, *ends))
    table = pd.concat(parts)
    table[ends[1:]] = np.sort(table[ends[1:]], axis=1)
    table["predicted_inside"] = (
        table["predicted"].between(table["low"], table["high"]).where(table["low"].notna())
    )
    observed = ["strategy", "endpoint", "years", "observed", "low", "high"]
    table = table[
        ["decision", "calibrated_to", "study", "held_out", *observed, *ends, "predicted_inside", "overlap"]
    ]
    run.table(
        "evidence_since_predictions",
        table,
        "The calibrated models against each study",
        "A figure with no interval gets no verdict.",
        digits=2,
        headings=HEADINGS | {"predicted_low": "Predicted, from (%)", "predicted_high": "Predicted, to (%)"},
        rows=0,
    )
    run.leave_out("evidence_since_predictions")
    return table


def gathered(versions: Versions, by_man: Callable[[Decision], Iterable[dict[str, Any]]]) -> pd.DataFrame:
    """A row for each decision, version of its model, health and age."""
    return pd.DataFrame(
        {"decision": name, "comparison": decision.comparison, "version": version, **row}
        | {"preferred": decision.preferred(row["incremental_qalys"])}
        for name, each in versions.items()
        for version, decision in each.items()
        for row in by_man(decision)
    ).drop(columns="mean")


def at_65(run: Run, gains: pd.DataFrame) -> None:
    rows = gains.query("age == 65 and health == 'average'")
    run.table(
        "evidence_since",
        rows.assign(version=rows["version"].map(VERSIONS)).drop(columns=["decision", "health", "age"]),
        "Each decision before and after the later evidence, at 65 in average health",
        "The intervals carry the uncertainty in the risks, with the utilities held. Before the update the difference is"
        " the base case's, which can lie outside its interval where an input's range is skewed.",
        digits=2,
        headings={
            "incremental_qalys": "Difference (QALYs)",
            "low": "2.5%",
            "high": "97.5%",
            "above_zero": "Draws above zero (%)",
        },
    )


def rests_on(run: Run, versions: Versions, changes: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """For a man of 65, each updated decision under each of its `changes`, with the deciding utility's break-even."""
    rows = []
    for name, cases in changes.items():
        for label, values in {VERSIONS["updated"]: {}, **cases}.items():
            man, utility = versions[name]["updated"].with_values(age=65, **values), _DECIDING[name]
            found = man.break_even({utility: (0, 1)}).iloc[0]
            rows.append(
                {"comparison": man.comparison, "version": label, "incremental_qalys": man.incremental()}
                | found[["description", "value", "break_even"]].to_dict()
            )
    table = pd.DataFrame(rows)
    run.table(
        "evidence_since_utilities",
        table,
        "What each updated answer rests on, at 65 in average health",
        "Each row changes the updated model in one way. The break-even is the utility at which the strategies are"
        " equal. With none, one strategy wins at every utility from 0 to 1.",
        digits=3,
        headings={
            "incremental_qalys": "Difference (QALYs)",
            "description": "Utility",
            "break_even": "Break-even",
        },
    )
    return table
