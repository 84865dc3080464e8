"""Tables, the figure and claims of notebook 02."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammainc

from prostate_decisions import Run, fit_censoring, plots

AS_PRINTED = ("salvage", "adjuvant")  # the order of the paper's table
SURVIVAL_ROUNDING = 5e-7
_MOST_BARS = 24


def _by_strategy(run: Run, frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """An arm with too little censoring to fit is not in the frame, and is left out."""
    names = {each: run.study.arms[each].name for each in AS_PRINTED if each in run.study.censoring}
    return {strategy: frame[frame["arm"] == name] for strategy, name in names.items()}


def warnings(run: Run, fit: Any) -> None:
    for text in fit.warnings:
        run.warn(f"In the trial's {text}." if text.startswith("arm ") else text)


def table_s2(run: Run, fit: Any) -> None:
    parts = []
    for rows in _by_strategy(run, fit.table).values():
        sums = rows[["events", "lost", "censored", "proportion"]].sum().to_frame().T
        parts += [rows, sums.assign(arm=f"{rows['arm'].iloc[0]}, sum")]
    run.table(
        "table_s2_censoring",
        pd.concat(parts, ignore_index=True),
        "Table S2: censoring probabilities derived from the trial",
        "Survival and the numbers at risk are inputs; every other column follows from them. Events, losses and"
        " censoring are since the time before.",
        digits=6,
        headings={
            "time": "Years",
            "survival": "Survival, S(t)",
            "at_risk": "At risk (NaR)",
            "event_free": "Free of the event (CumEventFree)",
            "lost": "No longer at risk (LossToCohort)",
            "proportion": "Proportion censored (Prop)",
        },
    )


def moments(run: Run, fit: Any) -> None:
    run.table(
        "censoring_moments",
        pd.concat(_by_strategy(run, fit.gamma).values()),
        "Censoring times and their gamma fits",
        "By the method of moments.",
        headings={"mean_years": "Mean (years)", "sd_years": "SD (years)", "rate_per_year": "Rate (per year)"},
    )


def _bars(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Times, and the proportion censored at each. Too many to draw, as with a row for each man, become a histogram."""
    years, proportions = rows["time"].to_numpy()[1:], rows["proportion"].to_numpy()[1:]
    if len(years) <= _MOST_BARS:
        return years, proportions
    proportions, edges = np.histogram(years, _MOST_BARS // 2, (0, years[-1]), weights=proportions)
    return (edges[1:] + edges[:-1]) / 2, proportions


def figure_s2(run: Run, fit: Any) -> None:
    gammas, parts = _by_strategy(run, fit.gamma), []
    figure, (panels,) = plots.panels(1, len(gammas), sharey=True, squeeze=False)
    for axes, (strategy, rows) in zip(panels, _by_strategy(run, fit.table).items(), strict=True):
        years, trial = _bars(rows)
        gamma = gammas[strategy].iloc[0]
        edges = np.concatenate([[0], (years[1:] + years[:-1]) / 2, [np.inf]])
        fitted = trial.sum() * np.diff(gammainc(gamma["shape"], gamma["rate_per_year"] * edges))
        width = 0.6 * np.diff(years, prepend=0).min()
        axes.bar(years, trial, width, color=plots.LIGHT, label="In the trial (Table S2)")
        axes.plot(years, fitted, "o-", color=plots.GREY, label="From the gamma distribution")
        axes.set(title=gamma["arm"], xlabel="Years since randomisation")
        parts.append(pd.DataFrame({"arm": gamma["arm"], "years": years, "trial": trial, "gamma": fitted}))
    panels[0].set_ylabel("Proportion of the arm censored")
    plots.legend(figure, panels[0])
    gathered = fit.table["arm"].value_counts().max() - 1 > _MOST_BARS
    run.figure(
        "figure_s2_censoring",
        figure,
        pd.concat(parts),
        "Figure S2: the proportion censored, in the trial and from the gamma distributions",
        "A bar is the proportion of an arm's men who were censored"
        f" {'nearest to that time' if gathered else 'in the interval that ends then'}. A point is the gamma probability"
        " of the times nearest to it, with the whole tail in the last. We scale the points to add up to the same total"
        " as the bars.",
        alt="For each arm, bars of when its men were censored, with the fitted gamma distribution drawn over them.",
    )


def _cells(strategy: str, arm: Any) -> pd.Series:
    """Everything that the paper could print for this arm, by the id of its claim."""
    table, gamma, _ = fit_censoring(arm)
    cells = {f"censoring_moments.{strategy}.{name}": gamma[f"{name}_years"][0] for name in ("mean", "sd")}
    for name, column in table.drop(columns="arm").items():
        cells[f"table_s2.{strategy}.{name}.sum"] = column.sum()
        cells |= {f"table_s2.{strategy}.{name}.{t:g}": cell for t, cell in zip(arm.time, column, strict=True)}
    return pd.Series(cells)


def _rounding(strategy: str, arm: Any) -> pd.Series:
    """How far each cell can move when every printed survival is off by its rounding."""
    cells = _cells(strategy, arm)
    effect = 0 * cells
    for place in range(1, len(arm.time)):
        survival = arm.survival.copy()
        survival[place] = abs(survival[place] - SURVIVAL_ROUNDING)
        effect += (_cells(strategy, replace(arm, survival=survival)) - cells).abs()
    return effect


def claims(run: Run) -> None:
    arms = run.study.arms
    if len(run.study.censoring) < len(arms):
        return
    adjuvant, men = _cells("adjuvant", arms["adjuvant"]), {name: arm.at_risk[0] for name, arm in arms.items()}
    mean, censored = adjuvant["censoring_moments.adjuvant.mean"], adjuvant["table_s2.adjuvant.censored.sum"]
    printed_sum = run.printed("table_s2.adjuvant.proportion.sum")
    if abs(censored / men["salvage"] - printed_sum) > 1e-6:
        # Another trial: its cells are not the paper's, and a long curve would make their rounding slow.
        for strategy in AS_PRINTED:
            for claim, value in _cells(strategy, arms[strategy]).items():
                run.claim(claim, value, cause="The trial's data are not the paper's.", because="our_input")
        return
    cause = (
        f"The printed column sum, {printed_sum}, is the {censored:.3f} censored men over the salvage arm's"
        f" {men['salvage']:g} men, not the adjuvant arm's {men['adjuvant']:g}. Dividing by that sum gives a mean"
        f" of {mean * censored / men['adjuvant'] / printed_sum:.3f} years."
    )
    for strategy in AS_PRINTED:
        rounding = _rounding(strategy, arms[strategy])
        for claim, value in _cells(strategy, arms[strategy]).items():
            run.claim(claim, value, rounding=rounding[claim], cause=cause, because="paper")
    run.finding(
        f"In Wallis's trial table the adjuvant arm's mean censoring time is {mean:.2f} years, not the printed"
        f" {run.printed('censoring_moments.adjuvant.mean')}: one column sum was divided by the other arm's size"
        f" ({men['salvage']:g} men for {men['adjuvant']:g}). The slip is too small to matter.",
        judges=True,
    )
