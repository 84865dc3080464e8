"""Tables and findings of 10_later_trials. 19_evidence_since reads the studies in the same way."""

from dataclasses import replace

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots

COLUMNS = [
    *("study", "strategy", "endpoint", "years", "age", "observed", "low", "high"),
    *(
        "reading",
        "predicted",
        "predicted_inside",
        "matched",
        "fitted",
        "matched_inside",
        "interval",
        "overlap",
    ),
]
HEADINGS = {
    "observed": "Observed (%)",
    "low": "Observed, from (%)",
    "high": "Observed, to (%)",
    "reading": "Reading or calibration",
    "predicted": "Predicted (%)",
    "predicted_inside": "Inside the interval",
    "matched": "With the men matched (%)",
    "fitted": "Used to match",
    "matched_inside": "Inside once matched",
    "interval": "Interval from",
    "overlap": "Why it is not counted",
}
CANCER_OUTCOMES = ("cancer mortality", "metastasis")
_HARMS = {
    "cancer survival": "cancer mortality",
    "overall survival": "overall mortality",
    "metastasis free": "metastasis",
    "untreated": "treated",
    "event free": "recurrence after radiotherapy",
    "alive without metastasis": "metastasis or death",
}
_CLOSE = 2  # percentage points between a figure and the model that was matched to it


def as_harms(table: pd.DataFrame, *others: str) -> pd.DataFrame:
    """Each survival as its complement, in the observed figures and in the `others` columns."""
    table = table.assign(endpoint=table["endpoint"].str.replace("_", " "))
    good = table["endpoint"].isin(_HARMS).to_numpy()
    table.loc[good, ["observed", "high", "low", *others]] = (
        100 - table.loc[good, ["observed", "low", "high", *others]].to_numpy()
    )
    return table.assign(endpoint=table["endpoint"].replace(_HARMS))


def calibrations(run: Run) -> dict[str, Decision]:
    """The radiotherapy decision under each calibration, with the likelihood's if params.yaml chooses it."""
    study, columns = run.study, {"grid": "calibrated", "continuous": "continuous", "table_s4": "table_s4"}
    values = {
        name: study.calibrated_values() | study.calibrated_values(each) for name, each in columns.items()
    }
    chosen = {"likelihood": None} if run.settings.calibration_method == "likelihood" else {}
    return {
        name: study.decision("radiotherapy", calibrated=each, evidence="paper")
        for name, each in (values | chosen).items()
    }


def matched_by(decision: Decision) -> str:
    values = decision.values
    fall = (
        f" at first, falling by {values['treatment_decline']:.2f} a year"
        if values["treatment_decline"]
        else ""
    )
    return f"other deaths × {values['hr_other_death']:.2f}; {values['p_treatment']:.1%} treated a year{fall}"


def at_age_of(decision: Decision, rows: pd.DataFrame) -> Decision:
    """The decision for a study's men. The radiotherapy model keeps its range of ages around theirs."""
    age = rows["age"].iloc[0]
    if decision.name == "surveillance":
        return decision.with_values(age=age)
    return replace(
        decision, model=decision.model.with_values(age=age, horizon_years=int(rows["years"].max()) + 1)
    )


def predictions(run: Run, table: pd.DataFrame) -> pd.DataFrame:
    """Store the predictions, and return them with whether each lies inside its interval, if it has one."""
    for column in ("predicted", "matched"):
        inside = table[column].between(table["low"], table["high"])
        table[f"{column}_inside"] = inside.where(table["low"].notna() & table[column].notna())
    table["endpoint"] = table["endpoint"].str.replace("_", " ")
    run.table(
        "later_trials",
        table[COLUMNS],
        "Predicted against observed",
        "A figure with no published interval and no count of events gets no verdict. The ages of the Swedish"
        " register, Johns Hopkins 2020, EORTC 22911 and Elliott's model are assumed.",
        digits=3,
        headings=HEADINGS,
        rows=6,
    )
    run.leave_out("later_trials")
    return table


def summary(run: Run, table: pd.DataFrame) -> None:
    table = as_harms(table, "predicted", "matched")
    table["tests"] = table["endpoint"].isin(CANCER_OUTCOMES) & table["low"].notna() & ~table["fitted"]
    counts = table.groupby(["study", "reading"], sort=False).apply(_counts).reset_index()
    run.table(
        "later_trials_summary",
        counts,
        "Where each model fails",
        "Only figures with an interval are counted. The cancer outcomes are metastasis and death from the cancer."
        f" The men count as matched if every figure used for it is met within {_CLOSE} points.",
        digits=2,
        headings=HEADINGS
        | {
            "endpoints": "Figures with an interval",
            "inside": "Predicted inside",
            "cancer_endpoints": "Cancer outcomes",
            "inside_before": "Inside, unchanged",
            "inside_after": "Inside, men matched",
            "largest_gap": "Largest gap left by matching (points)",
            "men_matched": "The men were matched",
        },
    )
    run.table(
        "populations",
        run.data("populations"),
        "How the studies' men differ from the models'",
        "To be read beside each comparison.",
    )
    counted = table[table["tests"] & table["overlap"].isna()]
    chosen = {"surveillance": run.settings.reading, "radiotherapy": run.settings.calibration_method}
    for decision, rows in counted.groupby("decision", sort=False):
        run.finding(
            f"The unchanged {decision} model {_tally(rows[rows['reading'] == chosen[decision]])}"
            + _other_readings(rows, chosen[decision]),
            assumed="one study's age"
            if decision == "surveillance"
            else "the risk of metastasis after recurrence",
        )


def _counts(rows: pd.DataFrame) -> pd.Series:
    cancer, gap = rows[rows["tests"]], (rows["matched"] - rows["observed"])[rows["fitted"]].abs().max()
    return pd.Series(
        {
            "endpoints": rows["low"].count(),
            "inside": int(rows["predicted_inside"].sum()),
            "matched_by": rows["matched_by"].iloc[0],
            "cancer_endpoints": len(cancer),
            "inside_before": int(cancer["predicted_inside"].sum()),
            "inside_after": int(cancer["matched_inside"].sum()) if rows["matched"].notna().any() else np.nan,
            "largest_gap": round(gap, 1),
            "men_matched": np.nan if np.isnan(gap) else bool(gap <= _CLOSE),
            "overlap": rows["overlap"].iloc[0],
        }
    )


def misses(rows: pd.DataFrame) -> str:
    """A sentence, after a space, on where predicted harms lie outside their intervals; nothing if none does."""
    sides = {"much": rows["predicted"] > rows["high"], "little": rows["predicted"] < rows["low"]}
    places = {word: " and ".join(rows["study"][side].unique()) for word, side in sides.items() if side.any()}
    said = ", and ".join(f"too {word} harm in {studies}" for word, studies in places.items())
    return f" It expects {said.replace('Swedish', 'the Swedish')}." if said else ""


def _tally(rows: pd.DataFrame) -> str:
    matched = rows.dropna(subset="matched")
    return (
        f"predicts {rows['predicted_inside'].sum():.0f} of {len(rows)} figures for metastasis and cancer death"
        f" within their 95% intervals, in the independent evidence ({', '.join(rows['study'].unique())})."
        + misses(rows)
        + f" Once matched to each study's men, it predicts {matched['matched_inside'].sum():.0f} of {len(matched)}."
    )


def _other_readings(rows: pd.DataFrame, chosen: str) -> str:
    if chosen == "as_written" or not (rows := rows[rows["reading"] == "as_written"]).size:
        return ""
    inside = rows["predicted_inside"].sum()
    return f" With the delay {plots.words('as_written')}, it predicts {inside:.0f} of {len(rows)}."
