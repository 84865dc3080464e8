"""Notebook 09's results set against those that the paper prints for its own model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from . import surveillance_causes as causes
from .surveillance_design import CHECKED_READINGS, PAPER_MEN, READINGS, share_error, to_per_cent

Modelled = Callable[[Decision, pd.DataFrame], pd.Series]
_CLOCK = (
    "The paper does not say when its clock starts. We infer that it starts at 65, and that men who die between 59"
    " and 65 are counted, because that comes nearest the printed values."
)


def _with_reductions(values: pd.Series) -> pd.Series:
    falls = {
        f"validation_pivot.reduction.{name}": values[f"validation_pivot.surveillance.{name}.12"]
        - values[f"validation_pivot.surgery.{name}.12"]
        for name in ("overall_mortality", "cancer_mortality")
    }
    return pd.concat([values, pd.Series(falls)])


def finding(run: Run, table: pd.DataFrame) -> None:
    rows = table[(table["strategy"] == "surveillance") & (table["endpoint"] != "overall mortality")]
    share = rows[list(READINGS)].div(rows["paper"], axis=0).mean()
    run.finding(
        f"Over the {len(rows)} cancer outcomes under surveillance, the model as the text describes it gives on"
        f" average {share['as_written']:.0%} of the paper's modelled values. Our closest match, chosen for its fit,"
        f" gives {share['unweighted']:.0%}.",
        judges=True,
    )


def clock_finding(run: Run, clock: pd.DataFrame, died_before: float) -> None:
    rows = clock[clock["endpoint"] == "overall_mortality"]

    def both(column: str, digits: int = 1) -> str:
        return " and ".join(f"{value:.{digits}f}%" for value in rows[column])

    run.finding(
        f"The paper's model has {both('paper', 0)} of men dead at 8 and 12 years, against {both('observed')} in the"
        f" SPCG-4 trial. We come near the paper's values by counting the {died_before:.1%} who die before the trial"
        f" would start. Without them our model gives {both('alive_at_start')}.",
        assumed="the trial's clock starts six years after diagnosis",
        judges=True,
    )


def _note(claim: str, decision: Decision, studies: pd.DataFrame, modelled: Modelled) -> str:
    """What we had to assume for this row."""
    if claim.startswith("validation_mayo"):
        row = studies.loc[[claim]]
        age = row["age"].iloc[0]
        younger, older = (modelled(decision, row.assign(age=age + shift)).iloc[0] for shift in (-2, 2))
        return f"The age, {age:g}, is assumed: {age - 2:g} gives {younger:.1f}% and {age + 2:g} gives {older:.1f}%."
    return _CLOCK if claim.startswith("validation_spcg4") else "Average health is assumed."


def _entry_age(younger: float) -> dict[str, Any]:
    return {
        "cause": "Nearly all of this is death from other causes, so it turns on our use of the life table. Entering"
        f" it a year younger gives {younger:.1f}%.",
        "because": "our_input",
    }


def check_median_age(run: Run, man: Decision, median_age: Callable[[Decision], float]) -> None:
    """`man` is the one who stands for SPCG-4."""
    waiting = man.curves().query("strategy == 'surveillance'")
    untreated = (1 - waiting["ever_treated"].diff() / waiting["surveillance"].shift()).fillna(1).cumprod()
    without_deaths = man.values["age"] + np.interp(0.5, 1 - untreated, waiting["years"])
    ours = median_age(man)
    # The wait is near exponential, whose sample median has a standard error of its mean over the root of n.
    operated = PAPER_MEN * waiting["ever_treated"].iloc[-1]
    error = (ours - man.values["age"]) / np.log(2) / np.sqrt(max(operated, 1))
    rounding = run.rounding(lambda **changes: median_age(man.with_values(**changes)), man.values)
    for reading in CHECKED_READINGS:
        run.claim(
            f"validation_spcg4.median_age_at_surgery.{reading}",
            ours,
            error,
            rounding,
            cause="The paper does not say whose median it means. Ours is over the men who have surgery. With those"
            f" who die first censored it is {without_deaths:.1f}, and the printed age lies between the two.",
            because="our_input",
        )


def check(run: Run, readings: dict[str, Decision], studies: pd.DataFrame, modelled: Modelled) -> None:
    scale = to_per_cent(studies)
    intervals = run.data("pivot_intervals").set_index("endpoint")
    ours = pd.DataFrame({name: _with_reductions(modelled(each, studies)) for name, each in readings.items()})
    for reading in CHECKED_READINGS:
        decision = readings[reading]
        errors = scale * (ours.loc[studies.index, reading] / scale).map(share_error)
        rounding = run.rounding(
            lambda of=decision, **changes: _with_reductions(modelled(of.with_values(**changes), studies)),
            decision.values,
        )
        younger = modelled(decision, studies.assign(age=studies["age"] - 1))
        for claim, value in ours[reading].items():
            pair = errors[errors.index.str.fullmatch(claim.replace("reduction", r"\w+") + r"(\.12)?")]
            why = causes.delay(run, decision)
            if "overall" in claim and "reduction" not in claim:
                why = why | {"because": "our_input"} if "spcg4" in claim else _entry_age(younger[claim])
            error, note = np.sqrt((pair**2).sum()), _note(claim, decision, studies, modelled)
            run.claim(f"{claim}.{reading}", value, error, rounding[claim], note, **why)
        falls = ours.loc["validation_pivot.reduction." + intervals.index, reading].to_numpy()
        run.claim(
            f"validation_pivot.within_intervals.{reading}",
            ((intervals["low"] <= falls) & (falls <= intervals["high"])).all(),
        )
