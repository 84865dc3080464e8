"""Figures of 10_later_trials. 19_evidence_since draws the studies in the same way."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from prostate_decisions import Run, plots

from .later_trials_tables import CANCER_OUTCOMES, COLUMNS, as_harms


def observed(ax: Axes, rows: pd.DataFrame, marked: pd.Series) -> np.ndarray:
    """A row for each published figure, with its interval, and a star on those `marked`. Gives their places."""
    labels = [
        f"{row.study}{'*' * star}, {row.strategy.replace('both', 'both arms')}: {row.endpoint}, {row.years:g} y"
        for row, star in zip(rows.itertuples(), marked, strict=True)
    ]
    places = plots.dot_rows(ax, labels)
    ax.hlines(places, rows["low"], rows["high"], color=plots.LIGHT, linewidth=7, label="95% interval")
    modelled = (rows["overlap"] == "Another model").to_numpy()
    ax.plot(rows["observed"][~modelled], places[~modelled], "k|", markersize=11, mew=1.5, label="Observed")
    if modelled.any():
        ax.plot(
            rows["observed"][modelled], places[modelled], "kx", markersize=5, label="Another model's result"
        )
    return places


def predictions(run: Run, table: pd.DataFrame, decision: str) -> None:
    """Each study's figures beside the predictions, before and after matching its men."""
    shown = as_harms(table[table["decision"] == decision], "predicted", "matched")
    cancer = shown["endpoint"].isin(CANCER_OUTCOMES).to_numpy()
    groups = shown[cancer], shown[~cancer]
    sizes = [group.index.nunique() for group in groups]
    figure, panels = plots.panels(
        2, 2, height=1.7 + 0.2 * sum(sizes), sharex="row", sharey="row", height_ratios=sizes
    )
    for pair, group in zip(panels, groups, strict=True):
        first = group[~group.index.duplicated()]
        for ax, column in zip(pair, ("predicted", "matched"), strict=True):
            places = observed(ax, first, first["overlap"].notna())
            readings = group.groupby("reading", sort=False)
            for shift, (name, part) in zip(np.linspace(-0.22, 0.22, len(readings)), readings, strict=True):
                label = plots.words(name, capital=True)
                ax.plot(part[column], places + shift, label=label, markersize=3.5, **plots.points(name))
            ax.set_xlabel("Men with the outcome (%)")
        ax.set_xlim(left=0)
    panels[0, 0].set_title("Unchanged")
    panels[0, 1].set_title("Men matched")
    plots.legend(figure, ax, 3)
    run.figure(
        f"later_trials_{decision}",
        figure,
        shown[COLUMNS],
        f"The {decision} model against later studies",
        "Survival is shown as its complement, so right is worse throughout. Metastasis and cancer death, above,"
        " have their own scale. A star marks a study that is not independent, and is not counted. A figure with no"
        " bar has no interval, and gets no verdict.",
        alt="A row for each published figure, with its interval and the model's predictions beside it.",
    )
