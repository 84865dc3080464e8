"""Tables and findings of 18_likelihood. 19_evidence_since shares its way of giving an interval."""

from collections.abc import Mapping

import pandas as pd

from prostate_decisions import Calibration, Run

PARAMETER_HEADINGS = {
    "parameter": "Name in params.yaml",
    "description": "Parameter",
    "prior_median": "Prior median",
    "prior_low": "Prior 2.5%",
    "prior_high": "Prior 97.5%",
    "median": "Posterior median",
    "low": "Posterior 2.5%",
    "high": "Posterior 97.5%",
    "moved": "Moved by the data",
}


def interval(draws: pd.Series) -> dict[str, float]:
    """The mean of some draws, their 95% interval, and the per cent of them above zero."""
    low, high = draws.quantile([0.025, 0.975])
    return {"mean": draws.mean(), "low": low, "high": high, "above_zero": 100 * (draws > 0).mean()}


def spoken(found: Mapping[str, float], digits: int) -> str:
    """What `interval` gives, for a sentence."""
    return "{:+.{n}f} ({:+.{n}f} to {:+.{n}f})".format(
        *(found[end] for end in ("mean", "low", "high")), n=digits
    )


def posterior(run: Run, fit: Calibration) -> None:
    run.table(
        "radiotherapy_posterior",
        fit.draws,
        "Draws from the radiotherapy model's posterior",
        "Each row is one plausible set of values, given the trial. Probabilities are monthly.",
        digits=3,
        headings=dict(zip(fit.parameters["parameter"], fit.parameters["description"], strict=True)),
        rows=4,
    )


def checks(run: Run, fit: Calibration) -> None:
    """Store the checks and the targets. A doubt is a warning only where other results rest on this fit."""
    run.table(
        "likelihood_checks",
        fit.checks,
        "Checks of the calibration by likelihood",
        "The chances are posterior predictive: how often a trial drawn from the fitted model would fit worse.",
        digits=2,
        headings={"of": "Tests the"},
    )
    shares = ["observed", "low", "high", "fitted", "fitted_low", "fitted_high"]
    run.table(
        "likelihood_targets",
        in_per_cent(fit.targets)[["strategy", "years", *shares, "miss"]],
        "The trial beside the fitted model",
        "Men alive and free of recurrence, with 95% intervals.",
        digits=3,
        headings={
            "observed": "Observed (%)",
            "low": "Observed, from (%)",
            "high": "Observed, to (%)",
            "fitted": "Fitted (%)",
            "fitted_low": "Fitted, from (%)",
            "fitted_high": "Fitted, to (%)",
            "miss": "Miss (standard errors)",
        },
    )
    run.leave_out("likelihood_checks", "likelihood_targets")
    for text in fit.warnings:
        relied_on = run.settings.calibration_method == "likelihood" or not fit.fits
        (run.warn if relied_on else run.say)(f"Radiotherapy, calibrated by likelihood. {text}")


def in_per_cent(targets: pd.DataFrame) -> pd.DataFrame:
    """A trial's targets in per cent, whichever unit its file has."""
    shares = targets.loc[:, "observed":"fitted_high"]
    return targets.assign(**shares * (1 if shares.max(axis=None) > 1.001 else 100))


def decision(run: Run, fit: Calibration, gains: Mapping[str, pd.DataFrame]) -> None:
    alone = fit.decision.with_values(**run.settings.radiotherapy_overrides)
    cases = {
        ("grid", "All inputs"): gains["grid"],
        ("likelihood", "All inputs"): gains["likelihood"],
        ("likelihood", "The calibrated inputs alone"): alone.probabilistic(
            fit.draws.drop(columns=list(run.settings.radiotherapy_overrides), errors="ignore")
        ).incremental(),
    }
    rows = [
        {"outcome": outcome, "calibration": method, "drawn": drawn, **interval(scale * draws[column])}
        for outcome, column, scale in (("Months of life", "life_years", 12), ("QALYs", "qalys", 1))
        for (method, drawn), draws in cases.items()
    ]
    run.table(
        "likelihood_decision",
        pd.DataFrame(rows),
        "Salvage minus adjuvant radiotherapy, under each calibration",
        "Months of life are not discounted, and QALYs are. Each draw is solved exactly.",
        digits=3,
        headings={"low": "2.5%", "high": "97.5%", "above_zero": "Draws that favour salvage (%)"},
    )


def parameters(run: Run, fit: Calibration) -> pd.DataFrame:
    """Store prior and posterior beside the grid's values and those that the paper prints."""
    table = fit.parameters[list(PARAMETER_HEADINGS)].copy()
    table["grid"] = table["parameter"].map(run.study.calibrated_values())
    printed = ("p_recurrence_early", "p_recurrence_late") if run.as_released else ()
    table["printed"] = [
        run.printed(f"table_s4.{name}", "wallis2017") if name in printed else float("nan")
        for name in table["parameter"]
    ]
    run.table(
        "likelihood_parameters",
        table,
        "The radiotherapy model's parameters, before and after the trial",
        "Probabilities are monthly. The priors are assumed. A parameter has moved if its mean shifted by half an"
        " SD of the prior, or its SD fell by a fifth.",
        digits=3,
        headings=PARAMETER_HEADINGS | {"grid": "Our assumed grid", "printed": "Printed in Table S4"},
    )
    return table


def recovered(found: Mapping[int, pd.DataFrame], truth: Mapping[str, float]) -> pd.DataFrame:
    """Each simulated trial's intervals beside the true values."""
    table = pd.concat(found, names=["men an arm", None]).reset_index(level=0)
    table = table.assign(true=table["parameter"].map(truth)).dropna(subset="true")
    table["inside"] = table["true"].between(table["low"], table["high"])
    ordered = table.set_index(["description", "men an arm"]).sort_index()
    return ordered[["true", "median", "low", "high", "inside"]]


def findings(run: Run, gains: Mapping[str, pd.DataFrame]) -> None:
    grid, ours = (interval(12 * gains[name]["life_years"]) for name in ("grid", "likelihood"))
    verdict = (
        "The model cannot say which timing of radiotherapy gives the longer life"
        if ours["low"] < 0 < ours["high"]
        else f"{'Salvage' if ours['mean'] > 0 else 'Adjuvant'} radiotherapy gives the longer life"
    )
    run.finding(
        f"{verdict} once the calibration's uncertainty is counted. Salvage minus adjuvant radiotherapy is"
        f" {spoken(ours, 1)} months of life, against {spoken(grid, 1)} with the relative risks held as known."
        f" Salvage gives more quality-adjusted life in {interval(gains['likelihood']['qalys'])['above_zero']:.0f}%"
        f" of draws, against {interval(gains['grid']['qalys'])['above_zero']:.0f}%.",
        assumed="the priors, and the risks of metastasis and of death from the cancer",
        headline=1,
    )
