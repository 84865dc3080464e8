"""The figures of notebook 04."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Run, plots
from support.radiotherapy_tables import NOTHING_UNCERTAIN, gains_in_months

COMPARED = ("salvage", "adjuvant")


def states(run: Run, values: Mapping[str, Any]) -> None:
    places = {
        "Not yet irradiated\n(salvage arm\nbegins here)": (0, 0),
        "Radiotherapy\n(adjuvant arm\nbegins here)": (1, 0),
        "After\nradiotherapy": (1, 1),
        "Recurrence after\nradiotherapy": (2, 1),
        "Metastasis": (3, 1),
        "Dead of\nthe cancer": (4, 1),
        "Any living\nstate": (3, 0),
        "Dead of\nother causes": (4, 0),
    }
    names = list(places)
    labels = ["PSA rises", f"{values['radiotherapy_weeks']:g} weeks", "risk differs by strategy", "", ""]
    arrows = [*zip(names[:5], names[1:6], labels, strict=True), (names[6], names[7], "")]
    figure, axes = plots.panels(height=2.4)
    moves = plots.state_diagram(axes, places, arrows)
    run.figure(
        "figure_s1_model",
        figure,
        moves,
        "Figure S1: the model",
        "Drawn from the text, as the original is lost. Recurrence can also interrupt radiotherapy. In every state"
        " a man may have erectile dysfunction or incontinence, and once irradiated, bowel dysfunction.",
        alt="A chain of states: not yet irradiated, radiotherapy, after radiotherapy, recurrence, metastasis and"
        " death from the cancer. Any living state can lead to death from other causes.",
    )


def traces(run: Run, trace: pd.DataFrame) -> None:
    figure, panels = plots.panels(1, 2, height=3.4, sharey=True)
    for axes, strategy in zip(panels, COMPARED[::-1], strict=True):
        plots.trace(trace, strategy, axes).get_legend().remove()
    panels[1].set_ylabel("")
    plots.legend(figure, panels[0])
    run.show(figure, "The share of the men in each state over the years since surgery, under each strategy.")


def incremental_benefit(run: Run, samples: Any) -> None:
    gains, parts = gains_in_months(samples), []
    figure, panels = plots.panels(3, height=4.4)
    titles = ("Quality-adjusted months", "Months of life, discounted", "Months of life, not discounted")
    for axes, title, (label, gain) in zip(panels, titles, gains.items(), strict=True):
        counts, edges = np.histogram(gain, 40)
        axes.stairs(100 * counts / len(gain), edges, fill=True, color=plots.LIGHT)
        axes.axvline(gain.mean(), label="Our mean", **plots.line("model"))
        reach = 1.4 * np.abs(edges).max()  # room for each strategy's name, beyond the bars
        axes.set(title=title, ylabel="Samples (%)", xlim=(-reach, reach))
        plots.sides(axes, COMPARED)
        parts.append(
            pd.DataFrame(
                {"measure": label, "from_months": edges[:-1], "to_months": edges[1:], "samples": counts}
            )
        )
    if run.as_released:
        printed = run.printed("abstract.difference")
        panels[0].axvline(
            printed, label=f"Printed in the abstract: {printed:g} months", **plots.line("printed")
        )
    panels[2].set_xlabel("Salvage minus adjuvant (months); each panel has its own scale")
    plots.legend(figure, panels[0])
    adjusted = gains["Quality-adjusted"]
    run.figure(
        "incremental_benefit",
        figure,
        pd.concat(parts),
        "Distribution of incremental benefit",
        "Each sample is one set of values for the uncertain inputs."
        if samples.uncertain
        else NOTHING_UNCERTAIN,
        alt=f"Three histograms of salvage minus adjuvant. In quality-adjusted months the mean is {adjusted.mean():.1f},"
        f" and salvage is ahead in {(adjusted > 0).mean():.0%} of the samples. In months of life the mean is"
        f" {gains['Undiscounted'].mean():.1f}.",
    )


def stability(run: Run, table: pd.DataFrame) -> None:
    figure, axes = plots.panels(height=2.2)
    exact, interval = table["exact_difference"].iloc[0], 1.96 * table["se_from_men"]
    label = "Simulated, with the 95% interval of chance among the men"
    axes.errorbar(table["men"].map("{:,}".format), table["difference"], interval, fmt="ko", label=label)
    axes.axhline(exact, color=plots.LIGHT, zorder=0, label="Exact, for the same samples")
    axes.set(xlabel="Men in each sample", ylabel="Salvage minus adjuvant\n(quality-adjusted months)")
    plots.legend(figure, axes)
    moved = f"The mean moves by {np.ptp(table['difference']):.2f} months over these numbers of men."
    run.figure(
        "stability_by_men",
        figure,
        table,
        "Stability by the number of men",
        moved,
        alt=f"The simulated difference for each number of men, beside the exact {exact:.1f} months. {moved}",
    )
    run.leave_out("stability_by_men")
