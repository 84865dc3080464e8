"""Notebook 09's results set against those that the paper prints for its own model."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from .surveillance_design import CHECKED_READINGS, READINGS, share_error

Modelled = Callable[[Decision, pd.DataFrame], pd.Series]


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
        f" average {share['as_written']:.0%} of the paper's modelled values. With the full hazard ratio for all it"
        f" gives {share['unweighted']:.0%}.",
        judges=True,
    )


def check(run: Run, readings: dict[str, Decision], studies: pd.DataFrame, modelled: Modelled) -> None:
    scale = 100 / studies["clinical_share"].where(studies["endpoint"] != "overall_mortality", 1)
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
            if "overall" in claim and "reduction" not in claim:
                cause = (
                    "Nearly all of this is other-cause death, so the reading cannot explain it. Entering the"
                    f" life table a year younger gives {younger[claim]:.1f}%. The paper also"
                    " names both the 2005 and the 2006 table."
                )
            else:
                cause = (
                    "It depends on how much delay raises the risks: the three readings give"
                    f" {', '.join(f'{x:.3g}' for x in ours.loc[claim])}."
                )
            run.claim(f"{claim}.{reading}", value, np.sqrt((pair**2).sum()), rounding[claim], cause=cause)
        falls = ours.loc["validation_pivot.reduction." + intervals.index, reading].to_numpy()
        run.claim(
            f"validation_pivot.within_intervals.{reading}",
            ((intervals["low"] <= falls) & (falls <= intervals["high"])).all(),
        )
