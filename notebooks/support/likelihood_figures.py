"""Figures of 18_likelihood."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from prostate_decisions import Calibration, Grid, Run, plots

from .likelihood_tables import in_per_cent


def one_parameter(run: Run, prior: np.ndarray, posterior: np.ndarray) -> None:
    figure, ax = plots.panels(height=2.1)
    bins = np.linspace(0, 4, 81)
    for label, draws, colour in (
        ("Prior", prior, plots.LIGHT),
        ("Posterior", posterior, plots.colour("likelihood")),
    ):
        ax.hist(
            100 * draws,
            bins,
            weights=np.full(len(draws), 100 / len(draws)),
            color=colour,
            alpha=0.7,
            label=label,
        )
    ax.set(xlabel="Recurrence (% a month)", ylabel="Draws (%)", xlim=(0, 4))
    ax.legend()
    run.show(figure, "The prior is wide, and the posterior is a narrow peak inside it.")


def fit_and_decision(run: Run, fit: Calibration, grid: Grid, gains: Mapping[str, pd.DataFrame]) -> None:
    figure, (left, right) = plots.panels(1, 2, height=3.3)
    targets = in_per_cent(fit.targets)
    for strategy, rows in targets.groupby("strategy", sort=False):
        _arm(left, strategy, rows, grid.curves(run.study.calibrated_values(), rows["years"]))
    left.set(title="The fit to the trial", xlabel="Years since surgery", ylim=(0, 100), xlim=0)
    left.set_ylabel("Alive and free of recurrence (%)")
    handles, labels = left.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    left.legend(once.values(), once, fontsize=7, loc="lower left")

    months = pd.DataFrame({name: 12 * draws["life_years"] for name, draws in gains.items()})
    bins = np.histogram_bin_edges(months.round(8), 45)
    for name, draws in months.items():
        weights, label = np.full(len(draws), 100 / len(draws)), plots.words(name, capital=True)
        right.hist(draws.round(8), bins, weights=weights, histtype="step", label=label, **plots.line(name))
    right.set(title="What it means for length of life", xlabel="Salvage minus adjuvant (months)")
    right.set(ylabel="Draws (%)", ylim=(0, 1.15 * right.get_ylim()[1]))
    reach = months.abs().max(axis=None)
    right.set_xlim(-reach, reach)
    plots.sides(right, fit.decision.compared)
    for text in right.texts:
        text.set(y=0.99, va="top")
    right.legend(fontsize=7, loc="center right")
    run.figure(
        "likelihood_fit",
        figure,
        targets,
        "The radiotherapy model calibrated by likelihood",
        "Bars and bands are 95% intervals. The grid holds the relative risks of recurrence as known; the likelihood"
        " carries their uncertainty to the result.",
        alt="Left, the trial's survival in each arm beside the fitted curves. Right, the spread of the difference"
        " in months of life under the grid and under the likelihood.",
    )


def _arm(ax: Axes, strategy: str, rows: pd.DataFrame, by_grid: pd.DataFrame) -> None:
    years = np.append(0, rows["years"])
    fitted, low, high = (np.append(100, rows[name]) for name in ("fitted", "fitted_low", "fitted_high"))
    ax.fill_between(years, low, high, color=plots.colour(strategy), alpha=0.2, linewidth=0)
    ax.plot(years, fitted, label=f"{strategy.capitalize()}, by likelihood", **plots.line(strategy))
    curve = np.append(100, 100 * by_grid["survival"][by_grid["strategy"] == strategy])
    ax.plot(years, curve, linewidth=0.8, label="Our assumed grid", **plots.line("grid"))
    bars = (rows[["low", "high"]].T - rows["observed"]).abs()
    ax.errorbar(
        rows["years"], rows["observed"], bars, lw=0.8, ms=3, label="Observed", **plots.points("observed")
    )


def parameters(run: Run, table: pd.DataFrame) -> None:
    figure, ax = plots.panels(height=2.7)
    ratios = table.select_dtypes("float").div(table["prior_median"], axis=0)
    rows = plots.dot_rows(ax, [plots.wrapped(text, 36) for text in table["description"]])
    ax.hlines(rows, ratios["prior_low"], ratios["prior_high"], color=plots.LIGHT, lw=8, label="Prior")
    ax.hlines(rows, ratios["low"], ratios["high"], color=plots.colour("likelihood"), lw=2)
    ax.plot(ratios["median"], rows, label="Posterior", ms=7, **plots.points("likelihood"))
    ax.plot(ratios["grid"], rows - 0.27, label="Our assumed grid", **plots.points("grid"))
    if ratios["printed"].notna().any():
        ax.plot(ratios["printed"], rows + 0.27, label="Printed", **plots.points("printed"))
    ax.set(xscale="log", xlabel="Times the prior's median (log scale)")
    ax.set_xticks([0.125, 0.25, 0.5, 1, 2, 4, 8], ["1/8", "1/4", "1/2", "1", "2", "4", "8"])
    ax.minorticks_off()
    plots.legend(figure, ax)
    run.figure(
        "likelihood_priors",
        figure,
        table,
        "How far the trial moves each parameter",
        "Bars are 95% intervals.",
        alt="For each of five parameters, the prior's interval with the posterior's and the grid's value on it.",
    )
