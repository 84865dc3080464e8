"""Tables and findings of 10_later_trials."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from prostate_decisions import Decision, Run, plots

COLUMNS = [
    *("study", "strategy", "endpoint", "years", "age", "observed", "low", "high"),
    *("reading", "predicted", "predicted_inside", "matched", "fitted"),
]


def with_intervals(studies: pd.DataFrame) -> pd.DataFrame:
    """Add Wilson's 95% intervals, in per cent, where the men are known."""
    ends = [
        (np.nan, np.nan)
        if np.isnan(men)
        else binomtest(round(share * men / 100), int(men)).proportion_ci(method="wilson")
        for share, men in zip(studies["observed"], studies["men"], strict=True)
    ]
    return studies.join(100 * pd.DataFrame(ends, columns=["low", "high"]))


def at_age_of(decision: Decision, rows: pd.DataFrame) -> Decision:
    """The decision for a study's men. The radiotherapy model keeps its range of ages around theirs."""
    age = rows["age"].iloc[0]
    if decision.name == "surveillance":
        return decision.with_values(age=age)
    return replace(
        decision, model=decision.model.with_values(age=age, horizon_years=int(rows["years"].max()) + 1)
    )


def predictions(run: Run, table: pd.DataFrame) -> pd.DataFrame:
    """Store the predictions, and return them with whether each lies inside its interval."""
    for column in ("predicted", "matched"):
        table[f"{column}_inside"] = (
            table[column].between(table["low"], table["high"]).where(table["men"].notna())
        )
    table["endpoint"] = table["endpoint"].str.replace("_", " ")
    run.table(
        "later_trials",
        table[COLUMNS],
        "Predicted against observed (%)",
        "Predicted is the unchanged model; matched is after matching the population. For radiotherapy the"
        " readings are the three calibrations. Every age is assumed except those of Johns Hopkins and"
        " RADICALS-RT.",
        digits=3,
        rows=6,
    )
    return table


def summary(run: Run, table: pd.DataFrame) -> None:
    checked = table[table["men"].notna()]
    cancer = checked[~checked["fitted"].astype(bool)]
    overall = checked.groupby(["study", "reading"], sort=False).agg(
        endpoints=("years", "size"), inside=("predicted_inside", "sum"), matched_by=("matched_by", "first")
    )
    counts = cancer.groupby(["study", "reading"], sort=False).agg(
        cancer_endpoints=("years", "size"),
        inside_before=("predicted_inside", "sum"),
        inside_after=("matched_inside", "sum"),
    )
    run.table(
        "later_trials_summary",
        overall.join(counts).reset_index(),
        "Where each model fails",
        "Endpoints inside their interval; then, of the cancer endpoints that were not fitted, those inside before"
        " and after matching the population.",
    )
    run.table(
        "populations",
        run.data("populations"),
        "How the studies' men differ from the models'",
        "To be read beside each comparison.",
    )
    for decision, readings in (("surveillance", ["unweighted", "as_written"]), ("radiotherapy", ["grid"])):
        sentences = [
            _tally(cancer[(cancer["decision"] == decision) & (cancer["reading"] == name)])
            for name in readings
        ]
        run.finding(
            f"The {decision} model against later studies. {' '.join(sentences)} The true intervals are wider.",
            assumed="some of the studies' ages",
        )


def _tally(rows: pd.DataFrame) -> str:
    harmful = rows["endpoint"].isin(["cancer mortality", "metastasis"])
    gloomy = np.where(harmful, rows["predicted"] > rows["high"], rows["predicted"] < rows["low"])
    missed = ", ".join(rows.loc[~rows["matched_inside"].astype(bool), "study"].unique())
    return (
        f"{plots.words(rows['reading'].iloc[0], capital=True)}: {rows['predicted_inside'].sum()} of {len(rows)}"
        f" cancer outcomes lie inside their interval and {gloomy.sum()} are predicted to be worse than they were."
        f" With the populations matched, {rows['matched_inside'].sum()} lie inside;"
        f" {f'misses remain in {missed}' if missed else 'no miss remains'}."
    )
