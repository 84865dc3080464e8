"""The figures of notebook 03."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Grid, Run, plots

CALIBRATIONS = {"grid": "Mean of the best sets", "continuous": "Continuous fit"}


def _against_the_targets(run: Run, grid: Grid) -> tuple[Any, dict[str, Any]]:
    """A panel for each strategy, with its targets."""
    figure, panels = plots.panels(1, 2, sharey=True)
    by_strategy = dict(zip(run.study.arms, panels, strict=True))
    for strategy, targets in grid.targets.groupby("strategy"):
        axes = by_strategy[strategy]
        axes.plot(
            targets["years"], 100 * targets["survival"], label="Trial", zorder=3, **plots.points("observed")
        )
        axes.set(title=run.study.arms[strategy].name, xlabel="Years since randomisation", ylim=(0, 102))
    panels[0].set_ylabel("Alive and free of first recurrence (%)")
    return figure, by_strategy


def one_trial(run: Run, grid: Grid, exact: Mapping[str, Any], estimated: Mapping[str, Any]) -> None:
    figure, panels = _against_the_targets(run, grid)
    for strategy, axes in panels.items():
        years = np.arange(len(exact[strategy])) / 12
        axes.plot(years, 100 * exact[strategy], color=plots.LIGHT, linewidth=3, label="Exact curve")
        axes.step(
            years,
            100 * estimated[strategy],
            where="post",
            color=plots.GREY,
            lw=1,
            label="One simulated trial",
        )
    plots.legend(figure, panels["adjuvant"])
    run.show(
        figure, "At the base values: each arm's exact curve, one simulated trial of it, and the targets."
    )


def goodness_of_fit(run: Run, grid: Grid, distances: pd.Series) -> None:
    figure, axes = plots.panels()
    best = distances.sort_values(kind="stable").iloc[: grid.keep]
    axes.plot(distances.index + 1, distances, ".", ms=1.5, color=plots.LIGHT, rasterized=True)
    axes.plot(best.index + 1, best, "k.", ms=3, label=f"The best {grid.keep:,} sets, which are averaged")
    axes.set(xlabel="Parameter set", ylabel="Goodness of fit\n(Euclidean distance; lower is better)", ylim=0)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    plots.legend(figure, axes)
    run.figure(
        "figure_s3_goodness_of_fit",
        figure,
        grid.sets.assign(gof=distances.round(5)),
        f"Figure S3: goodness of fit of {len(distances):,} parameter sets",
        f"Each set runs a trial of {run.settings.calibration_men:,} simulated men in each arm, and is scored by its"
        " distance from the real trial's curves.",
        alt=f"Each set's distance from the trial, in the order of the grid. They run from {distances.min():.2f} to"
        f" {distances.max():.2f}, and the best {grid.keep:,} lie below {best.max():.2f}.",
    )


def observed_and_modelled(run: Run, grid: Grid, calibrations: Mapping[str, pd.Series]) -> None:
    figure, panels = _against_the_targets(run, grid)
    years = np.arange(int(12 * grid.targets["years"].max()) + 1) / 12
    series = {CALIBRATIONS[name]: grid.curves(values, years) for name, values in calibrations.items()}
    parts = []
    for strategy, axes in panels.items():
        for name, label in CALIBRATIONS.items():
            curve = series[label][series[label]["strategy"] == strategy]
            axes.plot(curve["years"], 100 * curve["survival"], label=label, **plots.line(name))
        for label, rows in (series | {"Trial": grid.targets}).items():
            parts.append(
                rows[rows["strategy"] == strategy].assign(arm=run.study.arms[strategy].name, series=label)
            )
    plots.legend(figure, panels["adjuvant"])
    run.figure(
        "observed_and_modelled",
        figure,
        pd.concat(parts)[["arm", "series", "years", "survival"]],
        "Observed and modelled survival",
        "The calibration targets, and the model's exact curves at both sets of calibrated values.",
        alt="For each arm, the trial's survival free of recurrence as points, with the two calibrated curves.",
    )


def identification(run: Run, grid: Grid, profiles: Mapping[str, pd.Series], best: pd.DataFrame) -> None:
    rows = []
    for name, profile in profiles.items():
        for multiplier in grid.multipliers:
            value = grid.centre[name] * multiplier
            rows.append((name, multiplier, profile[value], (best[name] == value).mean()))
    table = pd.DataFrame(rows, columns=["parameter", "multiplier", "best_gof", "share_of_best_sets"])
    labels = run.study.labels("wallis2017")
    figure, panels = plots.panels(2, 3, height=4.6, sharex=True, sharey=True)
    for axes, (name, profile) in zip(panels.flat, table.groupby("parameter", sort=False), strict=True):
        axes.plot(profile["multiplier"], profile["best_gof"], "o-", color=plots.colour("grid"))
        axes.set_title(plots.wrapped(labels[name], 30), size=8)
        axes.set_ylim(0, 1.1 * table["best_gof"].max())
    figure.supxlabel("Multiple of the base value")
    figure.supylabel("Best distance over the other five parameters")
    run.figure(
        "identification",
        figure,
        table,
        "Which parameters the targets identify",
        "The deeper a curve's valley, the better the trial pins the parameter down.",
        alt="Six profiles of the best distance against one parameter's value. That of cancer death is flat.",
    )
    run.leave_out("identification")
