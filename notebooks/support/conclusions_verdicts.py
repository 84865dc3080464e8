"""Each paper's conclusion in words, and the verdict on it."""

from collections.abc import Mapping

import pandas as pd

from prostate_decisions import Run
from support.conclusions_tables import label, per_cent

HOLDS_FROM = 0.95  # of the readings; the threshold is ours
QUESTIONS = {
    "wallis2017": "After surgery with adverse findings, irradiate at once (adjuvant) or only on recurrence (salvage)?",
    "liu2012": "For low-risk cancer, surgery now or active surveillance?",
    "elliott2011": "How should quality of life be scored for a man with several side effects?",
    "lorent2019": "How good is life under monitoring, surgery, or radiotherapy with hormones?",
}
IN_BRIEF = {
    "wallis2017": "Waiting, with salvage radiotherapy if needed, gives more quality-adjusted life.",
    "liu2012": "Older men and men in poor health are likely to do better under surveillance.",
    "elliott2011": "Adding the losses fits men's own ratings best. (We have only this appendix.)",
    "lorent2019": "Until progression it is best under monitoring, then surgery. (We have only this appendix.)",
}
IN_FULL = {
    "wallis2017": "Salvage radiotherapy gives more quality-adjusted life than adjuvant radiotherapy.",
    "liu2012": "Older men and men in poor health are likely to have more quality-adjusted life under active"
    " surveillance: those over 54 in poor health, 67 in average health and 74 in excellent health.",
    "elliott2011": "Adding the losses of utility predicts the measured utilities of joint health states better than"
    " multiplying them or taking the worst. This is the appendix's conclusion; we lack the main model.",
    "lorent2019": "Until the cancer progresses, utility is highest under active monitoring, then prostatectomy, then"
    " radiotherapy with hormones. This is the order of the appendix's results; we lack the main model.",
}
# The sentences below are about these inputs, so they are given only while these are the nearest reversals.
DECISIVE = {
    "wallis2017": "u_after_radiotherapy",
    "liu2012": "u_surveillance",
    "lorent2019": "u_monitoring_stress",
}


def verdict(share: float) -> str:
    return "yes" if share >= HOLDS_FROM else "no" if 1 - share >= HOLDS_FROM else "depends"


def _explained(run: Run, paper: str, nearest: pd.DataFrame, named: pd.DataFrame) -> tuple[str, str]:
    """What the conclusion rests on, and the smallest plausible change that reverses it."""
    if nearest.empty:
        return "No single input.", "No one input does, within its plausible range."
    name, value, at = nearest.iloc[0][["parameter", "value", "reversed_at"]]
    move = f"{'rising' if at > value else 'falling'} from {value:g} to {at:.3f}"
    if paper == "elliott2011":
        return (
            f"A few ratings that we have second-hand. If one moves by {abs(at - value):.2f}, multiplying fits as well.",
            f"{label(run, paper, name)} {move}; multiplying then fits better.",
        )
    if name != DECISIVE[paper]:
        return f"{label(run, paper, name)}.", f"{label(run, paper, name)}, {move}."
    both = named.loc["Both together", "qalys"]
    return {
        "wallis2017": (
            f"Radiotherapy lowering quality of life by {1 - value:.0%} for years. If men recover within a year, either"
            " strategy can win.",
            f"The utility of life after radiotherapy {move}."
            + f" So does the {value:g} lasting 12 months with no discounting ({both:+.2f} QALYs)."
            * bool(both < 0),
        ),
        "liu2012": (
            f"Men not minding life with an untreated cancer. A loss of {value - at:.0%} in quality of life reverses it"
            " for some.",
            f"The utility of living on surveillance {move}, which is enough for surgery to win for a man of 55 in"
            " poor health.",
        ),
        "lorent2019": (
            f"A value that the authors chose, {value:g}, for living untreated. At {at:.2f}, surgery ranks as high.",
            f"The utility of living untreated, which the authors set arbitrarily, {move}; surgery then ranks first.",
        ),
    }[paper]


def store(
    run: Run,
    readings: Mapping[str, pd.DataFrame],
    nearest: Mapping[str, pd.DataFrame],
    named: pd.DataFrame,
    at_65: pd.Series,
    every_candidate: pd.DataFrame,
) -> None:
    """`at_65` is surgery minus surveillance in Liu's base case; `every_candidate` has the readings left out too."""
    table = pd.DataFrame({"question": QUESTIONS, "in_brief": IN_BRIEF, "conclusion": IN_FULL})
    table = table.assign(holds="not judged", share_of_readings=float("nan"), rests_on="", reversed_by="")
    for paper in table.index if run.as_released else ():
        share = (readings[paper]["margin"] > 0).mean()
        explained = _explained(run, paper, nearest[paper], named)
        table.loc[paper, ["holds", "share_of_readings", "rests_on", "reversed_by"]] = (
            verdict(share),
            share,
            *explained,
        )
    table = table.reset_index(names="paper")
    run.conclusions(table[["paper", "conclusion", "holds", "share_of_readings", "reversed_by"]])
    run.table(
        "conclusions_in_brief",
        table[["paper", "question", "in_brief", "holds", "rests_on"]].rename(
            columns={"in_brief": "conclusion"}
        ),
        "The four conclusions in brief",
        f"A conclusion holds if it is true in {HOLDS_FROM:.0%} of the defensible readings. That threshold is ours."
        if run.as_released
        else "The inputs are not the released ones, so no conclusion is judged.",
        headings={"conclusion": "The paper concludes", "holds": "Does it hold?", "rests_on": "It rests on"},
    )
    _findings(run, readings, named, at_65, every_candidate)


def _findings(
    run: Run, readings: Mapping[str, pd.DataFrame], named: pd.DataFrame, at_65: pd.Series, every: pd.DataFrame
) -> None:
    true = {
        paper: f"{per_cent((table['margin'] > 0).mean())} of {len(table):,}"
        for paper, table in readings.items()
    }
    base, brief, undiscounted, both, later = (row for _, row in named.iterrows())
    run.finding(
        f"Wallis's conclusion, that salvage radiotherapy gives more QALYs, is true in {true['wallis2017']} defensible"
        f" readings. Its lead of {base['qalys']:.2f} QALYs becomes {brief['qalys']:+.2f} if the loss of quality of life"
        f" after radiotherapy lasts a year, {undiscounted['qalys']:+.2f} with no discounting, and {both['qalys']:+.2f}"
        " with both.",
        assumed="the list of readings, so the share is a count and no probability",
        headline=1,
        judges=True,
    )
    run.finding(
        f"Liu's conclusion, that surveillance suits older men and men in poor health, is true in {true['liu2012']}"
        " defensible readings. His base case is a closer call: for a man of 65 in average health, surveillance wins in"
        f" {per_cent((at_65 < 0).mean())} of them. With the {len(every) - len(at_65)} that we left out, for giving far"
        f" more cancer deaths than he prints, the first share is {per_cent((every['margin'] > 0).mean())}.",
        assumed="the list of readings",
        headline=2,
        judges=True,
    )
    run.finding(
        f"In plain months of life, salvage minus adjuvant radiotherapy is {base['months']:+.1f}. With recurrence after"
        f" salvage as in the later GETUG-AFU 16 trial it is {later['months']:+.1f}, and the difference in QALYs goes"
        f" from {base['qalys']:+.2f} to {later['qalys']:+.2f}.",
        assumed="the stand-ins of the radiotherapy model",
        headline=3,
    )
