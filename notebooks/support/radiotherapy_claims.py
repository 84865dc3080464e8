"""Claims and findings of notebook 04."""

from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

PAPER_SAMPLES = 10_000
# Our numbers for the appendix's words; published.csv says so in each row.
STABLE_MONTHS = 0.1
LITTLE_SKEW = 0.5


def abstract(run: Run, decision: Decision, samples: Any, results: pd.DataFrame) -> None:
    ours, gain = results.loc["Quality-adjusted"], pd.Series(12 * samples.differences())
    steepest = 12 * decision.with_values(discount_rate=0.05).outcomes().set_index("strategy")["qalys"]
    level = (
        f"The men live {results.loc['Undiscounted', 'salvage']:.0f} months under salvage, and discounting at 5% a"
        f" year still leaves {steepest['salvage']:.0f} quality-adjusted months, and {steepest['adjuvant']:.0f} under"
        " adjuvant radiotherapy. The printed values need far steeper discounting or a shorter follow-up than the"
        " appendix describes. Notebook 12 searches for a cause and finds none. The main text,"
        " which we lack, may say why."
    )
    year = 12 * decision.with_values(after_radiotherapy_months=12).incremental()
    lasting = (
        "The difference and its spread turn on how long radiotherapy lowers quality of life, which the appendix does"
        f" not say. We take it to last for life; if it lasts a year, the base case gives {year:.1f} months."
    )
    averaged = (
        "Like the abstract's, this is the mean over the samples of the uncertain inputs. Our base case, which holds"
        f" each input at its mean, gives {12 * decision.incremental():.1f} months."
    )
    errors = (12 * samples.qalys.std(ddof=0)).to_dict() | {"difference": gain.std()}
    errors["sd"] = ((gain - gain.mean()) ** 2).std() / (2 * gain.std()) if gain.std() else 0.0
    for name, sd in errors.items():
        why = {"cause": level} if name in decision.strategies else {"cause": lasting, "because": "our_input"}
        note = averaged if name == "difference" else ""
        run.claim(f"abstract.{name}", ours[name], sd / np.sqrt(PAPER_SAMPLES), note=note, **why)
    run.claim("abstract.salvage_preferred", ours["difference"] > 0)

    gives = (
        f"{ours['salvage']:.1f} quality-adjusted months under salvage and {ours['adjuvant']:.1f} under adjuvant"
        " radiotherapy, as means over the two-dimensional simulation. "
    ) + (
        f"Salvage is ahead in {ours['salvage_ahead']:.0%} of the samples of the uncertain inputs."
        if samples.uncertain
        else "Nothing is uncertain, since every distribution is fixed."
    )
    run.finding(
        f"Rebuilt from the appendix, the model gives {gives}"
        if run.as_released
        else f"With this study's inputs, the model gives {gives}",
        assumed="metastasis, cancer death, discounting and the calibration grid" if run.as_released else "",
        headline=2,
        judges=run.as_released,
    )


def appendix(run: Run, results: pd.DataFrame, stability: pd.DataFrame) -> None:
    rarest = run.study.inputs(run.paper)["p_bowel"].value
    note = f"From the rounded probability; Table S4 has {rarest:g}."
    run.claim("methods.rarest_event", 1 / max(round(rarest, 4), 1e-4), note=note)
    moved = np.ptp(stability["difference"])
    stable = moved < STABLE_MONTHS if len(stability) > 1 else np.nan
    run.claim("methods.stable", stable, note=f"It moves by {moved:.3f} months.")
    for claim, measure in (("discounted", "Unadjusted"), ("undiscounted", "Undiscounted")):
        skew = results.loc[measure, "skew"]
        run.claim(f"life_expectancy.{claim}", results.loc[measure, "difference"])
        little = abs(skew) <= LITTLE_SKEW if np.isfinite(skew) else np.nan
        run.claim(
            f"life_expectancy.{claim}_skew",
            little,
            note=f"The skewness is {skew:.2f}.",
            cause="Months of life turn on our stand-ins for metastasis and death from the cancer.",
            because="our_input",
        )


def what_it_rests_on(run: Run, decision: Decision, at_full_health: float, break_even: float) -> None:
    def lead(months: float) -> str:
        winner = decision.preferred(months)
        return "neither leads" if winner == "neither" else f"{winner} radiotherapy leads by {abs(months):.1f}"

    switch = "" if np.isnan(break_even) else f" They break even at {break_even:.2f}."
    months = decision.values["after_radiotherapy_months"]
    lasting = "for life" if months >= 1200 else f"for {months:g} months"
    run.finding(
        f"In the base case, life after radiotherapy is worth {decision.values['u_after_radiotherapy']:g} of full"
        f" health {lasting}, and"
        f" {lead(12 * decision.incremental())} quality-adjusted months. If it is worth as much as before,"
        f" {lead(at_full_health)}.{switch} In plain months of life,"
        f" {lead(12 * decision.incremental('life_years'))}.",
        assumed="how long the utility after radiotherapy lasts",
        headline=3,
    )
