"""Tables and findings of 19_evidence_since."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Calibration, Decision, Run

from .later_trials_tables import HEADINGS, as_harms, follow_ups, misses
from .likelihood_tables import PARAMETER_HEADINGS, spoken

Versions = Mapping[str, Mapping[str, Decision]]

VERSIONS = {
    "paper": "Before the update",
    "as_written": "Before, as Liu's text describes it",
    "updated": "Updated",
    "protect": "Calibrated to ProtecT instead",
}
_UPDATED_BY = {"surveillance": "Canary PASS", "radiotherapy": "RADICALS-RT"}
_DECIDING = {"surveillance": "u_surveillance", "radiotherapy": "u_after_radiotherapy"}
_BRIEF_LOSS = "Updated, with the loss after radiotherapy mostly over in ten months"
_NO_CANCER = "Updated, but with no recurrence under either strategy"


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
        "The intervals carry the uncertainty in the risks, with the utilities held.",
        digits=2,
        headings={
            "incremental_qalys": "Difference (QALYs)",
            "low": "2.5%",
            "high": "97.5%",
            "above_zero": "Draws above zero (%)",
        },
    )


def predictions(run: Run, studies: pd.DataFrame, fits: Mapping[str, Calibration]) -> pd.DataFrame:
    """Each calibration's prediction of its decision's cancer outcomes, with survival as its complement."""
    parts = []
    for source, fit in fits.items():
        rows = studies[(studies["decision"] == fit.decision.name) & (studies["overlap"] != "Another model")]
        rows = rows[~rows["endpoint"].str.contains("overall|treated|irradiated")]
        times = follow_ups(rows)
        repeated = rows.loc[rows.index.repeat(list(map(len, times)))].assign(years=np.concatenate(times))
        draws = fit.predict(repeated).T.groupby(level=0).mean()
        shown = as_harms(rows.join(draws), *draws.columns)
        ends = shown[draws.columns].quantile([0.5, 0.025, 0.975], axis=1).to_numpy()
        found = dict(zip(("predicted", "predicted_low", "predicted_high"), ends, strict=True))
        parts.append(shown[rows.columns].assign(calibrated_to=source, **found))
    table = pd.concat(parts)
    table["held_out"] = table["study"] != table["calibrated_to"]
    inside = table["predicted"].between(table["low"], table["high"])
    table["predicted_inside"] = inside.where(table["low"].notna())
    table = table[
        [
            *("decision", "calibrated_to", "study", "held_out", "strategy", "endpoint", "years", "observed"),
            *("low", "high", "predicted", "predicted_low", "predicted_high", "predicted_inside", "overlap"),
        ]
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
    return table


def break_evens(run: Run, versions: Versions) -> pd.DataFrame:
    """For a man of 65, the deciding utility's value and break-even under each version."""
    cases = [
        (VERSIONS[version], each) for decisions in versions.values() for version, each in decisions.items()
    ]
    harmless = versions["surveillance"]["updated"].with_values(p_recurrence=0, p_residual_disease=0)
    cases.insert(len(versions["surveillance"]), (_NO_CANCER, harmless))
    cases.append((_BRIEF_LOSS, versions["radiotherapy"]["updated"].with_values(after_radiotherapy_months=10)))
    rows = []
    for version, decision in cases:
        man = decision.with_values(age=65)
        found = man.break_even().set_index("parameter").loc[_DECIDING[man.name]]
        rows.append(
            {"comparison": man.comparison, "version": version, "incremental_qalys": man.incremental()}
            | found[["description", "value", "break_even"]].to_dict()
        )
    table = pd.DataFrame(rows)
    run.table(
        "evidence_since_utilities",
        table,
        "The utility that decides each choice, at 65 in average health",
        "With no break-even, one strategy wins at every utility from 0 to 1.",
        digits=3,
        headings={
            "incremental_qalys": "Difference (QALYs)",
            "description": "Utility",
            "break_even": "Break-even",
        },
    )
    return table


def parameters(run: Run, versions: Versions, fits: Mapping[str, Calibration]) -> None:
    """Store what `evidence: updated` reads, and pass on any doubt about the fits."""
    parts = []
    for name, study in _UPDATED_BY.items():
        fit, before = fits[study], versions[name]["paper"]
        rows = fit.parameters.set_index("parameter").loc[fit.carried.columns]
        rows = rows.assign(value=[float(f"{median:.4g}") for median in rows["median"]])
        if name == "surveillance":
            description = "Set to the probability of treatment, so that the harm of delay applies to all"
            rows.loc["p_upgrade", ["description", "value"]] = description, rows.loc["p_treatment", "value"]
        rows = rows.assign(decision=name, before=rows.index.map(before.values))
        parts.append(rows.reset_index(names="parameter"))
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
        "Posterior medians. Probabilities are yearly for surveillance and monthly for radiotherapy. A parameter"
        " that the targets did not move rests on its prior.",
        digits=3,
        headings=PARAMETER_HEADINGS | {"value": "Updated", "before": "Before"},
    )
    for study, fit in fits.items():
        for text in fit.warnings:
            (run.say if fit.fits else run.warn)(f"Calibration to {study}. {text}")


def findings(run: Run, gains: pd.DataFrame, predicted: pd.DataFrame, deciding: pd.DataFrame) -> None:
    man = gains.query("age == 65 and health == 'average'").set_index(["decision", "version"])
    man = man.assign(mean=man["incremental_qalys"])
    deferred = (
        gains["preferred"].isin(["surveillance", "salvage"]).groupby([gains["decision"], gains["version"]])
    )
    wins, groups = deferred.sum(), deferred.size().iloc[0]

    def opening(name: str, author: str) -> str:
        before, after = man.loc[(name, "paper")], man.loc[(name, "updated")]
        if run.as_released and before["preferred"] == after["preferred"]:
            return (
                f"With today's evidence, {author}'s model would decide the same at 65: {after['preferred']}."
            )
        return f"With today's evidence, the model prefers {after['preferred']} at 65."

    surgery, salvage = man.loc["surveillance"], man.loc["radiotherapy"]
    run.finding(
        f"{opening('surveillance', 'Liu')} Surgery minus surveillance moves from"
        f" {surgery.loc['paper', 'mean']:+.2f} QALYs ({surgery.loc['as_written', 'mean']:+.2f} as the text"
        f" describes it) to {spoken(surgery.loc['updated'], 2)}. Surveillance wins in"
        f" {wins['surveillance', 'updated']} of {groups} groups by age and health, against"
        f" {wins['surveillance', 'paper']} before; or in {wins['surveillance', 'protect']} if calibrated to the"
        " higher-risk men of ProtecT.",
        assumed="the priors, and that untreated men never progress",
        headline=1,
    )
    brief, no_cancer = deciding.set_index("version").loc[[_BRIEF_LOSS, _NO_CANCER], "incremental_qalys"]
    run.finding(
        f"{opening('radiotherapy', 'Wallis')} Salvage minus adjuvant radiotherapy moves from"
        f" {salvage.loc['paper', 'mean']:+.2f} QALYs to {spoken(salvage.loc['updated'], 2)}, and salvage wins in"
        f" {wins['radiotherapy', 'updated']} of {groups} groups by age and health. If the loss of quality of life"
        f" after radiotherapy mostly ends in ten months, the difference is {brief:+.2f}.",
        assumed="the priors, and the risk of death after metastasis",
        headline=2,
    )
    arms = predicted.query(
        "calibrated_to == 'Canary PASS' and study == 'ProtecT' and endpoint == 'metastasis'"
    )
    ours, theirs = (arms.set_index("strategy")[column] for column in ("predicted", "observed"))
    if ours["surveillance"] < ours["surgery"]:
        run.finding(
            "The updated model flatters surveillance, because its untreated men never progress. For the men of"
            f" ProtecT it gives metastasis in {ours['surveillance']:.1f}% under surveillance and"
            f" {ours['surgery']:.1f}% after surgery; the trial saw {theirs['surveillance']:.1f}% and"
            f" {theirs['surgery']:.1f}%. With the cancer taken out of both strategies, surgery minus surveillance"
            f" at 65 is {no_cancer:+.2f} QALYs.",
            headline=3,
        )
    run.finding(_held_out(predicted))


def _held_out(predicted: pd.DataFrame) -> str:
    tests = predicted[predicted["held_out"] & predicted["overlap"].isna() & predicted["low"].notna()]
    sentences = []
    for source, rows in tests.groupby("calibrated_to", sort=False):
        sentences.append(
            f"Calibrated to {source}, the {rows['decision'].iloc[0]} model predicts"
            f" {rows['predicted_inside'].sum():.0f} of {len(rows)} figures from the other independent studies"
            f" within their intervals.{misses(rows)}"
        )
    if "radiotherapy" not in set(tests["decision"]):
        sentences.append(
            "No independent study with an interval is left to test the updated radiotherapy model."
        )
    return " ".join(sentences)


def draws(run: Run, fits: Mapping[str, Calibration]) -> None:
    for name, fit in fits.items():
        caption = (
            "Joint draws of the calibrated inputs, for the value of information. A column for each input."
        )
        run.table(
            f"{name}_updated_draws", fit.carried, f"Updated evidence, as draws: {name}", caption, rows=0
        )
