"""The figures of notebook 04."""

from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots
from support.radiotherapy_tables import NOTHING_UNCERTAIN, gains_in_months

COMPARED = ("salvage", "adjuvant")


def states(run: Run, decision: Decision) -> None:
    figure, axes = plots.panels(height=3.6)
    decision.diagram(ax=axes)
    run.figure(
        "states",
        figure,
        decision.transitions(),
        "The states of the radiotherapy model",
        "In every state a man may have erectile dysfunction or incontinence, and once irradiated, bowel dysfunction."
        " If the lower utility after radiotherapy is set to end, a state of our own follows it.",
        alt="A chain of states: not yet irradiated, radiotherapy, after radiotherapy, recurrence, metastasis and"
        " death from the cancer. Any living state can lead to death from other causes.",
    )
    run.leave_out("states")


def _branch(axes: Any, start: tuple[float, float], end: tuple[float, float], name: str, node: str) -> None:
    """A line that forks from `start`, carries its name, and ends in a node with the marker `node`."""
    axes.plot([start[0], start[0] + 0.2, end[0]], [start[1], end[1], end[1]], color=plots.GREY, linewidth=0.7)
    axes.annotate(name, (start[0] + 0.24, end[1]), (0, 2), textcoords="offset points", size=7.5)
    axes.plot(
        *end, node, color="black", markerfacecolor="white", markersize=6 if node == "<" else 8, zorder=3
    )


def decision_tree(run: Run, decision: Decision) -> None:
    """The choice, each strategy's states, and where a man can be a month later. It is read from the transitions."""
    moves = decision.transitions()
    visited = decision.time_in_states().query("years > 0")
    figure, axes = plots.panels(height=6)
    row, arms = 0, []
    for strategy in decision.strategies:
        states = visited.loc[visited["strategy"] == strategy, "state"].unique()
        own, places = moves[moves["strategy"] == strategy], {}
        for state in states:
            targets = own.loc[own["from"].isin([state, "alive"]), "to"].unique()
            ends = [state, *(name for name in targets if name in states or name.startswith("dead"))]
            places[state] = row + (len(ends) - 1) / 2
            for place, end in enumerate(ends, row):
                name = "No change" if end == state else plots.words(end, capital=True)
                _branch(axes, (3, places[state]), (4.5, place), name, "<")
            row += len(ends)
        arms.append(np.mean([*places.values()]))
        for state, place in places.items():
            _branch(axes, (1.5, arms[-1]), (3, place), plots.words(state, capital=True), "o")
        axes.text(1.5, arms[-1], "M", ha="center", va="center_baseline", size=6, zorder=4)
    for strategy, place in zip(decision.strategies, arms, strict=True):
        _branch(axes, (0, np.mean(arms)), (1.5, place), plots.words(strategy, capital=True), "o")
    axes.plot(0, np.mean(arms), "ks", markersize=9)
    axes.set(xlim=(-0.1, 4.6), ylim=(row - 0.5, -1))
    axes.set_axis_off()
    run.figure(
        "figure_s1_model",
        figure,
        moves[["from", "to", "when", "strategy", "probability"]],
        "Figure S1: the decision tree",
        "The square is the choice after surgery. Each strategy is a Markov model (M), whose branches are its states."
        " From a state, chance (a circle) decides where a man starts the next month (a triangle). Erectile"
        " dysfunction, incontinence and bowel dysfunction are tracked within every branch.",
        alt="A decision tree. The root forks into adjuvant and salvage radiotherapy, each of those into its states of"
        " health, and each state into the states that a man can reach from it in a month.",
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
