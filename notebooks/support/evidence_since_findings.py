"""Findings of 19_evidence_since."""

import numpy as np
import pandas as pd

from prostate_decisions import Run

from .later_trials_tables import CANCER_OUTCOMES, misses
from .likelihood_tables import spoken

BRIEF_LOSS = "The loss after radiotherapy mostly ends in ten months"
AS_IN_EORTC = "Salvage reaches as few men as in EORTC 22911"
BOTH = "That brief loss, and EORTC 22911's share of salvage"
MISSED = 3  # standard errors, beyond which the model cannot fit a result


def _held_out(predicted: pd.DataFrame) -> pd.DataFrame:
    rows = predicted[(predicted["decision"] == "surveillance") & predicted["low"].notna()]
    return rows[rows["held_out"] & rows["endpoint"].isin(CANCER_OUTCOMES)]


def surveillance(
    run: Run, gains: pd.DataFrame, what_if: pd.DataFrame, rests_on: pd.DataFrame, predicted: pd.DataFrame
) -> None:
    tests = _held_out(predicted)
    rows, man = _updated(gains, "surveillance")
    doubtful = rows[rows["high"] > 0]
    groups = [
        f"at {' to '.join(f'{age:g}' for age in sorted({men['age'].min(), men['age'].max()}))} in {health} health"
        for health, men in doubtful.groupby("health", sort=False)
    ]
    reach = f" Surgery leads, or is within the interval, {' and '.join(groups)}." if groups else ""
    lines = what_if[what_if["decision"] == "surveillance"]
    utility = rests_on["break_even"].iloc[0]
    run.finding(
        f"With today's evidence, and a cancer that can progress untreated, {man['preferred']} gives more QALYs at 65;"
        f" but that model predicts {tests['predicted_inside'].sum():.0f} of {len(tests)} figures of other studies."
        f" Surgery minus surveillance is {spoken(man, 2)}. Surveillance leads surgery in"
        f" {(rows['preferred'] == 'surveillance').sum()} of {len(rows)} groups by age and health.{reach}"
        f" Canary PASS saw metastasis in {lines['observed'].min():g}% by ten years. For surgery to win at 65, it"
        f" {_needed(lines[lines['case'] == 'At 65'], 1)}."
        + (
            f" The two are equal if a year on surveillance is worth {utility:.2f}."
            if pd.notna(utility)
            else ""
        ),
        assumed="the priors, Liu's utilities, and care like that of Canary PASS",
        headline=1,
    )


def radiotherapy(run: Run, gains: pd.DataFrame, what_if: pd.DataFrame, rests_on: pd.DataFrame) -> None:
    rows, man = _updated(gains, "radiotherapy")
    changed, lines = rests_on.set_index("version")["incremental_qalys"], what_if.groupby("case")
    lifelong, brief = lines.get_group("Updated"), lines.get_group(BRIEF_LOSS)
    share = 1 - changed[BRIEF_LOSS] / man["mean"]
    run.finding(
        f"With today's evidence, {man['preferred']} radiotherapy gives more QALYs at 65."
        f" Salvage minus adjuvant is {spoken(man, 2)}, and salvage wins in {(rows['preferred'] == 'salvage').sum()} of"
        f" {len(rows)} groups. If the loss of utility after radiotherapy mostly ends in ten months, it is"
        f" {changed[BRIEF_LOSS]:+.2f}"
        + (
            f", so {share:.0%} of the lead comes from {'our lifelong' if run.as_released else 'the longer'} loss."
            if 0 < share <= 1 and man["mean"] > 0
            else "."
        )
        + f" If salvage reaches as few men as in EORTC 22911, it is {changed[AS_IN_EORTC]:+.2f}; with both,"
        f" {changed[BOTH]:+.2f}. RADICALS-RT's salvage arm had metastasis in {lifelong['observed'].min():g}% by ten"
        f" years. For adjuvant treatment to win, it {_needed(lifelong, -1)}; with the brief loss, it"
        f" {_needed(brief, -1)}.",
        assumed="the priors, the risk of death after metastasis, and salvage for every recurrence in RADICALS-RT",
        headline=2,
    )


def no_treatment(run: Run, qalys: pd.DataFrame, outcomes: pd.DataFrame) -> None:
    """`qalys` is by (health and age, strategy), and `outcomes` by strategy for the man of 65."""
    none, others = outcomes.loc["no treatment"], outcomes.drop("no treatment")
    lead, wins = none["qalys"] - others["qalys"].max(), (qalys.idxmax(axis=1) == "no treatment").sum()
    text = (
        f"Never treating gives the most QALYs in {wins} of {len(qalys)} groups. At 65 it leads to metastasis in"
        f" {none['metastasis']:.1%} of men, against {others.loc['surveillance', 'metastasis']:.1%} under surveillance"
        f" and {others.loc['surgery', 'metastasis']:.1%} after surgery."
    )
    if lead > 0:
        text += (
            f" It still leads by {lead:.2f} QALYs, because the model charges nothing for symptoms or worry while a"
            f" cancer grows unchecked. Losing {lead / none['qalys']:.1%} of his quality of life would undo that, so"
            " this shows a limit of the model, and is no case against treatment."
        )
    run.finding(text, assumed="Liu's utility for living untreated", headline=3)


def fit(run: Run, predicted: pd.DataFrame) -> None:
    rows = predicted[(predicted["decision"] == "surveillance") & predicted["low"].notna()]
    fitted, tests = rows[~rows["held_out"]], _held_out(predicted)
    missed = [
        f"{row.endpoint} in {row.study} ({row.predicted:.2f}%, against {row.observed:.3g}% observed)"
        for row in fitted.itertuples()
        if not row.predicted_inside
    ]
    run.finding(
        f"The model with progression fits {len(fitted) - len(missed)} of {len(fitted)} figures within their intervals."
        + (f" It misses {', '.join(missed)}." if missed else "")
        + f" Taking their men and care to be like Canary PASS's, it predicts {tests['predicted_inside'].sum():.0f} of"
        f" the {len(tests)} figures with an interval from other studies.{misses(tests)} No independent study with an"
        " interval is left to test the radiotherapy model.",
        headline=4,
    )


def _updated(gains: pd.DataFrame, decision: str) -> tuple[pd.DataFrame, pd.Series]:
    rows = gains[(gains["decision"] == decision) & (gains["version"] == "updated")]
    rows = rows.assign(mean=rows["incremental_qalys"])
    return rows, rows.query("age == 65 and health == 'average'").iloc[0]


def _needed(line: pd.DataFrame, sign: int) -> str:
    """The result at which the gain, times `sign`, first passes zero, among those that the model can fit."""
    line = line[line["miss"] <= MISSED]
    gains, seen = sign * line["incremental_qalys"].to_numpy(), line["observed"].to_numpy()
    if not (gains > 0).any():
        return f"would have had to report over {max(seen, default=0):g}%"
    if (first := int(np.argmax(gains > 0))) == 0:
        return "need report no more"
    return f"would have had to report {np.interp(0, gains[first - 1 : first + 1], seen[first - 1 : first + 1]):.0f}%"
