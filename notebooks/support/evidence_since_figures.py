"""Figures of 19_evidence_since."""

import pandas as pd

from prostate_decisions import Run, plots

from .evidence_since_tables import VERSIONS, Versions
from .later_trials_figures import observed

_BANDS = ("paper", "updated")


def before_and_after(run: Run, gains: pd.DataFrame, versions: Versions) -> None:
    figure, panels = plots.panels(2, 3, height=4.5, sharex=True, sharey="row")
    for axes, (name, rows) in zip(panels, gains.groupby("decision", sort=False), strict=True):
        for ax, (health, men) in zip(axes, rows.groupby("health", sort=False), strict=True):
            for version, line in men.groupby("version", sort=False):
                look = (
                    plots.line("updated") | {"linestyle": ":"}
                    if version == "protect"
                    else plots.line(version)
                )
                width = 1.6 if version in _BANDS else 1
                ax.plot(line["age"], line["incremental_qalys"], label=VERSIONS[version], lw=width, **look)
                if version in _BANDS:
                    ax.fill_between(
                        line["age"], line["low"], line["high"], color=look["color"], alpha=0.2, lw=0
                    )
            ax.set_title(f"{health.capitalize()} health" if name == "surveillance" else "")
            ax.margins(x=0, y=0.12)
        decision = versions[name]["paper"]
        low, high = axes[0].get_ylim()
        axes[0].set_ylim(min(low, -0.15 * high), max(high, -0.15 * low))
        for ax in axes:
            plots.sides(ax, decision.compared, along="y")
        axes[0].set_ylabel(plots.wrapped(f"{decision.comparison.capitalize()} (QALYs)", 22))
    panels[1, 1].set_xlabel("Age at diagnosis (above) or at surgery (below)")
    plots.legend(figure, panels[0, 0], 2)
    run.figure(
        "evidence_since_by_age",
        figure,
        gains,
        "Each decision before and after the later evidence",
        "Above, surveillance is updated to Canary PASS and the Swedish register's harm of delay. Below, radiotherapy"
        " is updated to RADICALS-RT and GETUG-AFU 16. Bands are 95% intervals for the risks, with the utilities"
        " held. Each row has its own scale.",
        alt="The difference in QALYs by age, in poor, average and excellent health, for both decisions, before and"
        " after calibrating to the later studies.",
    )


def predictions(run: Run, predicted: pd.DataFrame) -> None:
    first = predicted[~predicted.index.duplicated()]
    figure, ax = plots.panels(height=1.2 + 0.2 * len(first))
    places = pd.Series(observed(ax, first, first["overlap"].notna()), first.index)
    for (is_protect, held_out), rows in predicted.groupby(
        [predicted["calibrated_to"] == "ProtecT", "held_out"]
    ):
        look = plots.points("updated") | ({"marker": "d", "alpha": 0.55} if is_protect else {})
        ax.errorbar(
            rows["predicted"],
            places[rows.index] + (0.22 if is_protect else -0.22),
            xerr=(rows[["predicted_low", "predicted_high"]].T - rows["predicted"]).abs(),
            label=VERSIONS["protect" if is_protect else "updated"] if held_out else None,
            markerfacecolor=look["color"] if held_out else "white",
            linewidth=0.7,
            **look,
        )
    ax.set(xlabel="Men with the outcome (%)", xlim=0)
    plots.legend(figure, ax, 4)
    run.figure(
        "evidence_since_held_out",
        figure,
        predicted,
        "The calibrated models against the studies that they have not seen",
        "A hollow mark is a figure that the model was fitted to. A star marks a study that is not independent of"
        " the paper or of RADICALS-RT. Survival is shown as its complement.",
        alt="A row for each published cancer outcome, with its interval and the calibrated models' predictions.",
    )
