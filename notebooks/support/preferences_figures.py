"""The maps of who wins where, for the notebook on break-even utilities."""

import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from prostate_decisions import Decision, Run, plots

from .surveillance_design import COMPARED, label


def surveillance_map(run: Run, gains: pd.DataFrame) -> None:
    gains = gains[["reading", "age", "health", "u_surveillance", "surgery_minus_surveillance"]]
    figure, panels = plots.panels(2, 3, height=4.8, sharex=True, sharey=True)
    limit = gains["surgery_minus_surveillance"].abs().max()
    levels = MaxNLocator(16, steps=[1, 2, 5], symmetric=True).tick_values(-limit, limit)
    colours = LinearSegmentedColormap.from_list(
        "", [plots.colour("surveillance"), "white", plots.colour("surgery")]
    )
    for row, reading in zip(panels, COMPARED, strict=True):
        by_health = gains[gains["reading"] == reading].groupby("health", sort=False)
        for ax, (health, part) in zip(row, by_health, strict=True):
            gain = part.pivot(index="u_surveillance", columns="age", values="surgery_minus_surveillance")
            shading = ax.contourf(gain.columns, gain.index, gain, levels, cmap=colours)
            ax.contour(gain.columns, gain.index, gain, [0], colors="black", linewidths=1.8)
            ax.set_title(f"{health.capitalize()} health")
        row[0].set_ylabel(f"{label(reading)}\n\nUtility of living\non surveillance")
    panels[1, 1].set_xlabel("Age at diagnosis (years)")
    scale = "← Surveillance wins          Surgery minus surveillance (QALYs)          Surgery wins →"
    figure.colorbar(shading, ax=panels, location="bottom", aspect=50, label=scale)
    run.figure(
        "map_surveillance",
        figure,
        gains,
        "Whether surgery gives more QALYs, by age and by how a man feels about surveillance",
        "Surgery wins in the orange area and surveillance in the blue; on the bold line they are equal. The"
        " rows are two readings of how a delay raises the risk of recurrence.",
        alt="Six contour maps of the preferred strategy by age and by the utility of living on surveillance, for"
        " three states of health and two readings.",
    )


def radiotherapy_map(run: Run, decision: Decision, gains: pd.DataFrame, risk: float) -> None:
    gains = gains[["five_year_recurrence", "u_after_radiotherapy", "salvage_minus_adjuvant"]]
    figure, ax = plots.panels(height=3.4)
    figure.set_figwidth(5)  # so that it can be read on a phone
    plots.two_way(
        gains.rename(columns={"salvage_minus_adjuvant": "incremental_qalys"}), decision.compared, ax
    )
    ax.plot(
        risk, decision.values["u_after_radiotherapy"], "k*", markersize=11, label="Base case", clip_on=False
    )
    ax.set(
        xlabel="Recurrence within five years without adjuvant radiotherapy (%)",
        ylabel="Utility after radiotherapy",
    )
    plots.legend(figure, ax)
    months = decision.values["after_radiotherapy_months"]
    lasts = "for life" if months >= 1200 else f"for {months:g} months"
    run.figure(
        "map_radiotherapy",
        figure,
        gains,
        "Which radiotherapy gives more QALYs",
        "Adjuvant radiotherapy wins in the orange area and salvage in the blue; on the bold line they are equal."
        " The contours are salvage minus adjuvant in QALYs per man, for the whole cohort. The utility after"
        f" radiotherapy is assumed to last {lasts}.",
        alt="A contour map of the preferred strategy by the five-year risk of recurrence and by the utility after"
        " radiotherapy, with the base case marked.",
    )
