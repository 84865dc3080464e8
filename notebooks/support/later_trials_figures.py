"""Figures of 10_later_trials."""

import pandas as pd

from prostate_decisions import Run, plots

from .later_trials_tables import COLUMNS

_COMPLEMENTS = {
    "cancer survival": "cancer mortality",
    "overall survival": "overall mortality",
    "metastasis free": "metastasis",
    "untreated": "treated",
    "event free": "event",
    "alive without metastasis": "metastasis or death",
}


def predictions(run: Run, table: pd.DataFrame, decision: str) -> None:
    """Each study's figures beside the predictions, before and after matching its men."""
    shown = table[table["decision"] == decision].copy()
    good = shown["endpoint"].isin(_COMPLEMENTS)
    shown.loc[good, ["observed", "high", "low", "predicted", "matched"]] = (
        100 - shown.loc[good, ["observed", "low", "high", "predicted", "matched"]].to_numpy()
    )
    shown["endpoint"] = shown["endpoint"].replace(_COMPLEMENTS)
    first = shown[~shown.index.duplicated()]
    figure, panels = plots.panels(1, 2, height=1.3 + 0.22 * len(first), sharex=True, sharey=True)
    labels = [f"{row.study}, {row.strategy}: {row.endpoint}, {row.years:g} y" for row in first.itertuples()]
    for ax, column, title in zip(
        panels, ("predicted", "matched"), ("Unchanged", "Population matched"), strict=True
    ):
        rows = plots.dot_rows(ax, labels)
        ax.hlines(rows, first["low"], first["high"], color=plots.LIGHT, linewidth=7, label="95% interval")
        ax.plot(first["observed"], rows, "k|", markersize=11, markeredgewidth=1.5, label="Observed")
        for n, (reading, part) in enumerate(shown.groupby("reading", sort=False)):
            label = plots.words(reading, capital=True)
            ax.plot(part[column], rows + 0.22 * (n - 1), label=label, markersize=3.5, **plots.points(reading))
        ax.set(title=title, xlabel="Men with the outcome (%)")
    plots.legend(figure, ax, 3)
    run.figure(
        f"later_trials_{decision}",
        figure,
        shown[COLUMNS],
        f"The {decision} model against later studies",
        "Survival is shown as its complement, so right is worse throughout.",
        alt="A row for each published figure, with its interval and the model's predictions beside it.",
    )
